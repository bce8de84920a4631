import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.dsp.cells import BIN_HZ, CELLS, cell_of_bins, engine_framing
from streamsep.dsp.queue import SampleQueue
from streamsep.dsp.ramp import Ramp
from streamsep.dsp.stft import Framing, RollingStft, istft, stft


@given(
    window=st.integers(8, 300),
    overlap=st.integers(2, 4),
    shape=st.sampled_from(["sine", "hann", "hamming"]),
    samples=st.integers(0, 2000),
)
def test_reconstruction_is_exact(window, overlap, shape, samples):
    framing = Framing(window, window // overlap, shape)
    audio = np.random.default_rng(samples).uniform(-1, 1, (2, samples)).astype(np.float32)
    np.testing.assert_allclose(istft(stft(audio, framing), framing, samples), audio, atol=1e-5)


def test_blockwise_equals_whole():
    framing = Framing(64, 16, "hann")
    audio = np.random.default_rng(0).uniform(-1, 1, (1, 1000)).astype(np.float32)
    rolling = RollingStft(framing, 1)
    blockwise = np.concatenate(
        [rolling.push(block) for block in np.split(audio, [0, 1, 17, 500], axis=1)], axis=1
    )
    np.testing.assert_allclose(blockwise, stft(audio, framing)[:, : 1000 // 16], atol=1e-5)


def test_a_click_is_loudest_in_the_frame_centred_on_it():
    framing = Framing(400, 100, "hann")
    audio = np.zeros((1, 4000), np.float32)
    audio[0, 2000] = 1
    loudness = np.abs(stft(audio, framing)[0]).sum(axis=1)
    assert framing.centres_s(len(loudness), 8000)[loudness.argmax()] == pytest.approx(0.25)


def test_the_engines_grid_is_nearly_the_same_at_every_rate():
    for rate in range(8000, 192001, 37):
        framing = engine_framing(rate)
        assert framing.window_samples <= 0.05 * rate
        assert rate / framing.window_samples == pytest.approx(BIN_HZ, rel=0.025)


def test_every_bin_has_a_cell():
    cells = cell_of_bins(engine_framing(96000).bins)
    assert np.array_equal(np.unique(cells), np.arange(CELLS))
    assert (np.diff(cells) >= 0).all()


@given(st.lists(st.tuples(st.integers(0, 9000), st.integers(0, 9000)), max_size=12))
def test_the_queue_keeps_samples_in_order(moves):
    queue, pushed, popped = SampleQueue(1), 0, []
    for push, pop in moves:
        queue.push(np.arange(pushed, pushed + push, dtype=np.float32)[None])
        pushed += push
        popped += queue.pop(pop)[0].tolist()
    assert popped + queue.peek()[0].tolist() == list(range(pushed))


def test_a_ramp_is_straight_however_it_is_cut():
    ramp = Ramp(0.0, sample_rate=1000, ramp_s=0.01)
    values = np.concatenate([ramp.advance(1.0, samples) for samples in (3, 0, 4, 5)])
    np.testing.assert_allclose(values, np.minimum(np.arange(1, 13) / 10, 1), atol=1e-6)
