# ruff: noqa: E402  (the imports must wait for the skips)
import numpy as np
import pytest

parselmouth = pytest.importorskip("parselmouth", reason="needs the train extra")

from training.arrangement import rearranged
from training.production import rms
from training.recordings import SAMPLE_RATE

NOTE_S = 0.4


@pytest.fixture(scope="module")
def melody():
    """Ten short notes of A major, no two alike in a row."""
    hz = np.repeat(220 * 2 ** (np.array([0, 4, 2, 7, 5, 9, 4, 0, 7, 2]) / 12), round(NOTE_S * SAMPLE_RATE))
    phase = 2 * np.pi * np.cumsum(hz) / SAMPLE_RATE
    return (0.1 * sum(np.sin(partial * phase) / partial for partial in range(1, 8))).astype(np.float32)


def longest_note_s(samples):
    pitch = parselmouth.Sound(samples, SAMPLE_RATE).to_pitch(0.01, pitch_ceiling=900)
    semitones = np.round(12 * np.log2(np.maximum(pitch.selected_array["frequency"], 1) / 220))
    return 0.01 * np.diff(np.flatnonzero(np.diff(semitones, prepend=np.inf, append=np.inf))).max()


def test_takes_gain_held_notes_and_harmonies_and_keep_their_length(melody):
    takes = [rearranged(melody, np.random.default_rng(seed)) for seed in range(6)]
    assert {(lead.shape, harmonies.shape) for lead, harmonies in takes} == {
        ((1, len(melody)), (2, len(melody)))
    }
    assert longest_note_s(melody) < 1.1 * NOTE_S
    assert max(longest_note_s(lead[0]) for lead, _ in takes) > 3 * NOTE_S
    assert max(rms(harmonies) / rms(lead) for lead, harmonies in takes) > 0.3


def test_a_take_depends_on_its_seed_alone(melody):
    breathy = np.concatenate([np.random.default_rng(0).normal(0, 0.02, SAMPLE_RATE).astype("f4"), melody])
    first, other, again = (rearranged(breathy, np.random.default_rng(seed)) for seed in (1, 2, 1))
    np.testing.assert_equal(again, first)
    assert not np.array_equal(other[0], first[0])


def test_a_take_with_no_pitch_is_left_as_it_is():
    noise = np.random.default_rng(0).normal(0, 0.1, SAMPLE_RATE).astype(np.float32)
    lead, harmonies = rearranged(noise, np.random.default_rng(0))
    np.testing.assert_array_equal(lead[0], noise)
    assert not harmonies.any()
