import copy

import numpy as np
import pedalboard
import pytest

import streamsep
from streamsep.stream.key_shift import KeyShifter

RATE = 44100


@pytest.fixture
def clip(song):
    return song.mix[:, :RATE]


def stream(board, audio):
    return np.concatenate([board(block, RATE, reset=False) for block in np.split(audio, 50, axis=1)], axis=1)


def test_pedalboard_takes_the_delay_out(clip):
    shifter = KeyShifter(RATE, 2, semitones=3)
    expected = shifter.process(np.pad(clip, ((0, 0), (0, shifter.latency_samples))))[:, -RATE:]
    board = pedalboard.Pedalboard([streamsep.KeyShift(semitones=3)])
    np.testing.assert_allclose(board(clip, RATE), expected, atol=1e-4)
    board.reset()
    np.testing.assert_allclose(stream(board, clip), expected[:, : -shifter.latency_samples], atol=1e-4)


def test_the_latency_follows_the_shift_from_one_whole_call_to_the_next(clip):
    effect = streamsep.KeyShift()
    np.testing.assert_array_equal(effect(clip, RATE), clip)
    effect.semitones = -2
    np.testing.assert_array_equal(effect(clip, RATE), copy.copy(effect)(clip, RATE))
    effect.semitones = 0
    np.testing.assert_array_equal(effect(clip, RATE), clip)


def test_a_stream_that_starts_unshifted_has_no_delay_and_can_be_shifted():
    tone = np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE, dtype=np.float32)[None]
    effect = streamsep.KeyShift()
    np.testing.assert_array_equal(stream(effect, tone), tone)
    effect.semitones = 12
    assert np.abs(np.fft.rfft(stream(effect, tone)[0])).argmax() == 880


def test_a_shift_out_of_range_is_refused():
    with pytest.raises(streamsep.StreamsepError, match="-12 to 12"):
        streamsep.KeyShift(semitones=13)
