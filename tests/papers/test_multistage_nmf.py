import itertools

import numpy as np
import pytest

from streamsep import separate
from streamsep.evaluation.metrics import var_db
from streamsep.papers.multistage_nmf import (
    Settings,
    discontinuity,
    peak_spans,
    percussive_part,
    pitched_part,
    remove_percussion,
    remove_pitched,
)
from tests.papers.paper_signals import RATE, chord, drums, voice


def hill_and_spike(spike_height):
    curve = np.exp(-0.5 * ((np.arange(200) - 50) / 10) ** 2).astype(np.float32)
    curve[150] = spike_height
    return curve


@pytest.mark.parametrize(
    ("curve", "span", "expected"),
    [
        ([1, 1, 1], None, 0),
        ([0, 0, 0], None, 0),
        ([0, 1, 0], None, 2),
        ([1, 2, 4], None, 5 / 21),
        ([9, 1, 2, 4, 9], slice(2, 4), 5 / 20),
    ],
)
def test_discontinuity(curve, span, expected):
    assert discontinuity(np.float32(curve), span) == pytest.approx(expected)


def test_only_the_highest_peaks_are_examined_and_spans_stay_inside():
    curve = np.float32([0, 3, 0, 1, 0, 0, 0, 2, 0])
    assert peak_spans(curve, peaks=2, width=4) == [slice(0, 4), slice(5, 9)]


def test_long_refinement_takes_a_sharp_peak_out_of_a_smooth_basis():
    basis = hill_and_spike(1)
    assert not pitched_part(basis, 6, Settings(refine_long=False)).any()
    assert np.flatnonzero(pitched_part(basis, 6, Settings()) > 1e-6).tolist() == [150]


def test_short_refinement_spares_a_smooth_peak_in_a_spiky_gain():
    gain = hill_and_spike(10)
    np.testing.assert_array_equal(percussive_part(gain, 80, Settings()), gain)
    assert np.flatnonzero(percussive_part(gain, 80, Settings(refine_short=True)) > 1e-3).tolist() == [150]


@pytest.mark.parametrize(("stage", "backing"), [(remove_pitched, chord), (remove_percussion, drums)])
def test_each_stage_removes_its_kind_of_instrument(stage, backing):
    mix = voice(4) + backing(4)
    assert var_db(voice(4), stage(mix[None], RATE, Settings())[0]) > var_db(voice(4), mix) + 4


def test_the_four_variants_differ(song):
    variants = [
        separate(song.mix[0], 44_100, "multistage-nmf", refine_long=long, refine_short=short, iterations=20)[
            0
        ]
        for long, short in itertools.product([False, True], repeat=2)
    ]
    assert not any(np.allclose(one, other, atol=1e-4) for one, other in itertools.combinations(variants, 2))
