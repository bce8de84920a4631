import numpy as np
import pytest
import soxr
from click.testing import CliRunner

import streamsep
from streamsep.cli.main import main
from streamsep.errors import FileError, SettingError
from streamsep.evaluation.metrics import nsdr_db
from streamsep.files.pitch_csv import read_pitch_csv
from streamsep.files.reading import read_audio
from streamsep.files.writing import write_audio
from streamsep.papers.casa import sung_stretches
from streamsep.papers.casa.detector import SHIPPED_DETECTOR
from training import singing_detector


@pytest.fixture(scope="module")
def vocals(song):
    return streamsep.separate(song.mix, song.sample_rate, "casa").vocals


def test_a_real_stereo_song_is_separated(song, vocals):
    assert song.sdr_db(vocals) > 0.5
    resolved = streamsep.separate(song.mix, song.sample_rate, "casa", envelope_above_hz=2500).vocals
    assert song.sdr_db(resolved) > 1.5


def test_the_sample_rate_and_the_level_make_little_difference(song, vocals):
    mix, expected = (soxr.resample(audio.T, song.sample_rate, 16000).T for audio in (song.mix, vocals))
    quiet_vocals = streamsep.separate(mix / 1000, 16000, "casa").vocals
    assert np.std(1000 * quiet_vocals - expected) < 0.2 * np.std(expected)


def test_music_with_no_voice_is_mostly_left_alone(song):
    taken = streamsep.separate(song.accompaniment, song.sample_rate, "casa").vocals
    assert np.std(taken) < 0.25 * np.std(song.accompaniment)


@pytest.mark.parametrize("detect_singing", [True, False])
@pytest.mark.parametrize(("samples", "level"), [(0, 1), (1, 1), (100, 1), (330, 1), (2000, 1e9), (2000, 0)])
def test_silence_and_tiny_clips_give_valid_stems(samples, level, detect_singing):
    mix = level * np.sin(np.arange(samples, dtype=np.float32) ** 1.1 / 10)
    stems = streamsep.separate(mix, 8000, "casa", detect_singing=detect_singing)
    np.testing.assert_allclose(stems.vocals + stems.accompaniment, mix, atol=1e-5 * level)
    assert np.abs(stems.vocals).max(initial=0) <= 2 * level


def test_other_settings_work(song):
    settings = {"hop_ms": 7, "filters": 48, "min_pitch_hz": 100, "envelope_above_hz": 2500, "segment_s": 4}
    assert song.sdr_db(streamsep.separate(song.mix, song.sample_rate, "casa", **settings).vocals) > 1


def test_an_empty_pitch_range_is_refused():
    with pytest.raises(SettingError, match="max_pitch_hz"):
        streamsep.separate(np.zeros(100), 8000, "casa", min_pitch_hz=300, max_pitch_hz=200)


def test_labels_mark_the_singing_across_segments(song, tmp_path):
    rate = song.sample_rate
    gap = np.zeros((2, 2 * rate), np.float32)
    write_audio(tmp_path / "song.wav", np.hstack([gap, song.mix, gap]), rate)
    options = ["--method", "casa", "--set", "segment_s=5", "--set", "filters=8", "--labels"]
    result = CliRunner().invoke(main, ["separate", str(tmp_path / "song.wav"), "-o", str(tmp_path), *options])
    assert result.exit_code == 0, result.output
    (labels,) = (tmp_path / "song").glob("*.txt")
    rows = [line.split("\t") for line in labels.read_text().splitlines()]
    assert {name for _, _, name in rows} == {"singing"}
    edges_s = np.array([row[:2] for row in rows], float)
    assert np.diff([1.8, *edges_s.ravel(), 8.3]).min() > 0
    assert np.diff(edges_s).sum() > 2


def test_stretches_that_reach_the_end_are_closed_and_silence_has_none(song):
    mix = song.mix[:, : 5 * song.sample_rate]
    assert sung_stretches([mix], song.sample_rate, 2, singing_bias=100, segment_s=2) == [(0, 5)]
    assert sung_stretches([0 * mix], song.sample_rate, 2) == sung_stretches([], 8000, 1) == []


def test_a_karaoke_recording_is_separated(shared_data):
    folder = shared_data / "mir1k" / "titon-1"
    voice, band = (
        read_audio(folder / f"{name}.flac", duration_s=10)[0] for name in ("vocals", "accompaniment")
    )
    assert nsdr_db(voice, streamsep.separate(voice + band, 16000, "casa").vocals, voice + band) > 2


def test_singing_is_detected_in_a_labelled_song(shared_data):
    folder = shared_data / "mir1k" / "bug-1"
    mix = sum(read_audio(folder / f"{name}.flac")[0] for name in ("vocals", "accompaniment"))
    times_s, f0_hz = read_pitch_csv(folder / "pitch.csv")
    sung = np.searchsorted(np.ravel(sung_stretches([mix], 16000, 1)), times_s) % 2 == 1
    assert np.mean(sung == (f0_hz > 0)) > 0.8


def test_training_is_seeded_and_its_detector_can_be_used(song, tmp_path):
    arguments = ["--clips", "3", "--components", "2"]
    for kind, audio in [("voices", song.vocals), ("backing", song.accompaniment)]:
        write_audio(tmp_path / kind / "one" / "take.wav", audio, song.sample_rate)
        arguments += [f"--{kind}", str(tmp_path / kind)]
    for name in ("first.npz", "second.npz"):
        result = CliRunner().invoke(singing_detector.main, [*arguments, "-o", str(tmp_path / name)])
        assert result.exit_code == 0, result.output
    with np.load(tmp_path / "first.npz") as first, np.load(tmp_path / "second.npz") as second:
        np.testing.assert_array_equal(first["means"], second["means"])
    stretches = sung_stretches([song.mix], song.sample_rate, 2, detector_file=tmp_path / "first.npz")
    assert stretches
    assert stretches != sung_stretches([song.mix], song.sample_rate, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "has version 2"),
        ({"means": np.zeros(3)}, "is not a singing detector"),
        ({"weights": np.array([print])}, "is not a singing detector"),
    ],
)
def test_an_unfit_detector_is_refused(change, message, tmp_path):
    with np.load(SHIPPED_DETECTOR) as shipped:
        np.savez(tmp_path / "unfit.npz", **{**shipped, **change})
    with pytest.raises(FileError, match=f"unfit.npz: {message}"):
        streamsep.separate(np.zeros(100), 8000, "casa", detector_file=tmp_path / "unfit.npz")
