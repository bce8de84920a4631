import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.dsp.nmf import divergence, factorise


def random_problem(seed):
    random = np.random.default_rng(seed)
    magnitudes = (random.gamma(1, size=(30, 2)) @ random.gamma(1, size=(2, 20))).astype(np.float32)
    return magnitudes, (random.random(magnitudes.shape) > 0.3).astype(np.float32)


@given(seed=st.integers(0, 1000))
def test_the_weighted_divergence_never_rises(seed):
    magnitudes, weights = random_problem(seed)
    costs = [divergence(magnitudes, weights, *factorise(magnitudes, 3, n, weights, seed)) for n in range(12)]
    assert np.diff(costs).max() <= 0


def test_hidden_bins_have_no_say_and_are_predicted():
    magnitudes, weights = random_problem(0)
    gains, bases = factorise(magnitudes + 50 * (1 - weights), 2, 1000, weights)
    np.testing.assert_allclose(gains @ bases, magnitudes, rtol=0.05)


@pytest.mark.parametrize("level", [1e-6, 1, 1e6])
def test_no_weights_means_weights_of_one(level):
    magnitudes = random_problem(1)[0] * np.float32(level)
    fast, general = factorise(magnitudes, 3, 20), factorise(magnitudes, 3, 20, np.ones_like(magnitudes))
    for fast_factor, general_factor in zip(fast, general, strict=True):
        np.testing.assert_allclose(fast_factor, general_factor, rtol=1e-3)
