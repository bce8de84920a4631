"""The options of `separate` that reach into the methods, and the files that it writes beside the stems."""

import os

import numpy as np
import pytest
from PIL import Image

import streamsep
from tests.files.media_files import files_in, load, save, small_song, snr_db


def test_set_reaches_the_method(separate, tmp_path):
    mix = load(small_song(tmp_path / "song.wav", seconds=1))
    separate("song.wav", "--method", "component-nmf", "--set", "components=5")
    expected = streamsep.separate(mix, 8000, "component-nmf", components=5).vocals
    np.testing.assert_allclose(load("stems/song/vocals.wav"), expected, atol=1e-5)


def test_settings_are_listed_with_their_defaults(separate):
    assert "components=64" in separate("--method", "component-nmf", "--list-settings").stdout.splitlines()


def test_a_supplied_pitch_track_picks_the_voice_and_counts_from_the_songs_start(separate, tmp_path):
    low, high = 0.3 * np.sin(2 * np.pi * np.outer([300, 470], np.arange(16000)) / 8000)
    save(tmp_path / "song.wav", low + high, 8000)

    def write_track(second_half_hz):
        rows = [f"{step / 100},{300 if step < 100 else second_half_hz}" for step in range(200)]
        (tmp_path / "pitch.csv").write_text("\n".join(["time_s,f0_hz", *rows]))

    options = ["song.wav", "--method", "binary-mask", "--pitch", "pitch.csv", "--start", "1"]
    write_track(470)
    separate(*options)
    assert snr_db(high[8000:], load("stems/song/vocals.wav")[0]) > 8
    write_track(471)
    assert "other settings" in separate(*options, status=1).stderr


@pytest.mark.parametrize("options", [[], ["--stem", "vocals"]])
def test_a_plot_is_added_to_finished_stems(separate, tmp_path, options):
    small_song(tmp_path / "song.wav", seconds=1)
    separate("song.wav", *options)
    inode = (tmp_path / "stems/song/vocals.wav").stat().st_ino
    separate("song.wav", "--plot", *options)
    with Image.open("stems/song/plot.png") as picture:
        assert np.asarray(picture).std() > 20
    assert (tmp_path / "stems/song/vocals.wav").stat().st_ino == inode
    assert "skipped" in separate("song.wav", "--plot", *options).stderr


def test_labels_follow_the_detectors_settings_and_are_timed_like_the_stems(separate, tmp_path):
    small_song(tmp_path / "song.wav", seconds=2)
    separate("song.wav", "--labels", "--method", "casa", "--set", "singing_bias=100", "--start", "1")
    (line,) = (tmp_path / "stems/song/labels.txt").read_text().splitlines()
    assert [float(time_s) for time_s in line.split("\t")[:2]] == pytest.approx([0, 1], abs=0.05)


def test_labels_go_with_any_method_and_a_users_edits_are_kept(separate, tmp_path):
    small_song(tmp_path / "song.wav")
    labels = tmp_path / "stems/song/labels.txt"
    separate("song.wav", "--labels")
    assert files_in(labels.parent) == ["accompaniment.wav", "labels.txt", "vocals.wav"]
    labels.write_text("mine")
    os.utime(labels, (0, 0))
    assert "is from an earlier run" in separate("song.wav", "--labels").stderr
    assert labels.read_text() == "mine"
