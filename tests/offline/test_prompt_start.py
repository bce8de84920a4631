import numpy as np
import pytest

from streamsep.offline.prompt_start import Separated, separated_promptly
from streamsep.offline.voice_pitch import track_voice_pitch


def test_the_first_samples_come_early_and_the_chunks_then_grow():
    read_s = []

    def blocks():
        while True:
            read_s.append(0.1)
            yield np.zeros((1, 800), np.float32)

    chunks = separated_promptly(blocks(), 8000, 1, "auto")
    next(chunks)
    assert sum(read_s) < 1.6
    assert max(next(chunks).mix.shape[1] / 8000 for _ in range(12)) == pytest.approx(4.6, abs=0.1)


@pytest.mark.parametrize("samples", [0, 1, 24 * 192, 10_000])
@pytest.mark.parametrize("method", ["auto", "online-nmf"])
def test_every_sample_comes_out(samples, method):
    mix = np.random.default_rng(0).normal(0, 0.1, (2, samples)).astype(np.float32)
    nothing = Separated(mix[:, :0], mix[:, :0], mix[:1, :0])
    chunks = separated_promptly([mix], 8000, 2, method)
    same_mix, vocals, pitch_hz = map(np.hstack, zip(nothing, *chunks, strict=True))
    np.testing.assert_array_equal(same_mix, mix)
    assert (vocals.shape, pitch_hz.shape) == ((2, samples), (1, samples))


def pitch_errors_hz(song, method, shifts_s):
    """Against the whole song's track, read that much later."""
    mix, rate = song.mix[:, : 3 * song.sample_rate], song.sample_rate
    pitch_hz = np.hstack([chunk.pitch_hz[0] for chunk in separated_promptly([mix], rate, 2, method)])
    track = track_voice_pitch([mix], rate, 2, method)
    sung = (track.f0_hz > 0) & (track.times_s > 0.1) & (track.times_s < 2.9)
    samples = np.round(np.add.outer(shifts_s, track.times_s[sung]) * rate).astype(int)
    return np.median(np.abs(pitch_hz[samples] - track.f0_hz[sung]), axis=1)


def test_the_pitch_is_in_step_with_the_whole_songs_track(song):
    same_frame, next_frame = pitch_errors_hz(song, "hybrid", [-0.01, 0.01, -0.03, 0.03]).reshape(2, 2)
    assert max(same_frame) < 1 < min(next_frame)


def test_two_windows_give_that_pitch_too_though_their_frames_lie_elsewhere(song):
    errors_hz = pitch_errors_hz(song, "auto", [-0.02, 0, 0.02])
    assert errors_hz.argmin() == 1
    assert errors_hz[1] < 2
