import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.offline.segments import in_segments

RATE = 100


def run(audio, process_clip, pieces=1, segment_s=3, overlap_s=1):
    blocks = np.array_split(audio, pieces, axis=1)
    return np.concatenate(list(in_segments(blocks, RATE, len(audio), process_clip, segment_s, overlap_s)), -1)


@given(samples=st.integers(1, 2000), pieces=st.integers(1, 9), overlap_s=st.floats(0.1, 9))
def test_an_unchanged_clip_gives_back_the_input(samples, pieces, overlap_s):
    audio = np.random.default_rng(0).normal(size=(2, samples)).astype(np.float32)
    np.testing.assert_allclose(run(audio, lambda clip, _: clip, pieces, 3, overlap_s), audio, atol=1e-6)


def test_each_clip_is_told_where_it_starts():
    clock = (np.arange(1234, dtype=np.float32) / RATE)[None]
    rebuilt = run(clock, lambda clip, start_s: start_s + np.arange(clip.shape[1])[None] / RATE, pieces=5)
    np.testing.assert_allclose(rebuilt, clock, atol=1e-5)


def test_segments_that_disagree_are_joined_smoothly():
    levels = itertools.cycle([0, 1])
    joined = run(np.ones((1, 2000), np.float32), lambda clip, _: clip * next(levels))
    assert np.ptp(joined) == 1
    assert np.abs(np.diff(joined)).max() < 1.6 / RATE


@pytest.mark.parametrize("samples", [450, 451, 651, 3000])
def test_no_clip_is_a_stub_or_outsized(samples):
    lengths = []
    run(np.ones((1, samples), np.float32), lambda clip, _: lengths.append(clip.shape[1]) or clip)
    assert min(lengths) >= 150
    assert max(lengths) <= 450


def test_an_endless_input_is_read_only_a_little_ahead():
    read = itertools.count()
    blocks = (np.ones((1, 10), np.float32) for _ in read)
    written = sum(
        out.shape[1] for out in itertools.islice(in_segments(blocks, RATE, 1, lambda c, _: c, 3), 50)
    )
    assert 10 * next(read) - written <= 450
