import numpy as np
import pytest

from streamsep.offline.prompt_start import Separated, separated_promptly
from streamsep.offline.voice_pitch import track_voice_pitch
from streamsep.stream.refiner.weights import LONG_WINDOW, WEIGHTS_VARIABLE
from tests.shipped_weights import shipped_without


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


def pitch_errors_hz(song, shifts_s):
    """Against the whole song's track, when read that much later."""
    mix = song.mix[:, : 3 * song.sample_rate]
    pitch_hz = np.hstack(
        [chunk.pitch_hz[0] for chunk in separated_promptly([mix], song.sample_rate, 2, "auto")]
    )
    track = track_voice_pitch([mix], song.sample_rate, 2)
    sung = (track.f0_hz > 0) & (track.times_s > 0.1) & (track.times_s < 2.9)

    def error_hz(shift_s):
        samples = np.round((track.times_s[sung] + shift_s) * song.sample_rate).astype(int)
        return np.median(np.abs(pitch_hz[samples] - track.f0_hz[sung]))

    return np.array([error_hz(shift_s) for shift_s in shifts_s])


def test_through_the_same_window_the_pitch_is_in_step_with_the_whole_songs_track(song, tmp_path, monkeypatch):
    np.savez(tmp_path / "weights.npz", format_version=3, **shipped_without(LONG_WINDOW))
    monkeypatch.setenv(WEIGHTS_VARIABLE, str(tmp_path / "weights.npz"))
    assert pitch_errors_hz(song, (-0.01, 0.01)).max() < 1 < pitch_errors_hz(song, (-0.03, 0.03)).min()


def test_through_a_longer_window_the_pitch_is_as_high_and_fits_best_unshifted(song):
    unshifted_hz, *shifted_hz = pitch_errors_hz(song, (0, -0.02, 0.02))
    assert unshifted_hz < min(2, *shifted_hz)
