"""The sound of videos: on the picture's clock, and from the right track."""

import numpy as np
import pytest

from streamsep.errors import FileError, SettingError
from streamsep.files.reading import open_audio, read_audio
from tests.files.media_files import film, music, notes_on, small_song, snr_db

RATE = 8000
FIRST, SECOND = (music(9216 / RATE, 1, RATE, seed) for seed in (0, 1))  # whole frames, in FLAC and AAC
KINDS = pytest.mark.parametrize(("name", "codec"), [("a.mkv", "flac"), ("a.mp4", "aac"), ("a.flv", "aac")])


def heard_at_s(audio, piece):
    return np.correlate(audio[0], piece[0], "valid").argmax() / RATE


@KINDS
@pytest.mark.parametrize("start_s", [0, 100])
def test_a_sound_that_starts_late_follows_silence(tmp_path, name, codec, start_s):
    path = film(tmp_path / name, {2.5: FIRST}, codec=codec, start_s=start_s)
    audio, _ = read_audio(path)
    assert heard_at_s(audio, FIRST) == pytest.approx(2.5, abs=0.002)
    assert not audio[:, : 2 * RATE].any()
    assert "after the picture" in notes_on(path)[0]


@KINDS
def test_a_gap_becomes_silence_and_shifts_nothing(tmp_path, name, codec):
    path = film(tmp_path / name, {0.5: FIRST, 3: SECOND}, codec=codec)
    audio, _ = read_audio(path)
    assert heard_at_s(audio, SECOND) == pytest.approx(3, abs=0.002)
    assert not audio[:, 2 * RATE : round(2.8 * RATE)].any()
    assert notes_on(path)[1] == f"{path}: has gaps in its sound; 1.35 s became silence"


@KINDS
@pytest.mark.parametrize("start_s", [0.2, 1, 4.5, 6.2])
def test_a_part_is_on_the_same_clock_as_the_whole(tmp_path, name, codec, start_s):
    path = film(tmp_path / name, {0.5: FIRST, 5: np.hstack([SECOND, FIRST])}, codec=codec, seconds=8)
    assert snr_db(read_audio(path)[0][:, round(start_s * RATE) :], read_audio(path, start_s=start_s)[0]) > 40


def test_without_a_picture_gaps_are_kept_but_the_sound_starts_at_once(tmp_path):
    audio, _ = read_audio(film(tmp_path / "a.mka", {2: FIRST, 4: SECOND}, picture=None))
    assert [heard_at_s(audio, FIRST), heard_at_s(audio, SECOND)] == pytest.approx([0, 2], abs=0.002)


def test_a_sound_that_runs_ahead_is_brought_back_in_step(tmp_path):
    frames = np.split(music(576 * 80 / RATE, 1, RATE), 80, axis=1)
    path = film(tmp_path / "a.mkv", {0.9 * 576 * index / RATE: frame for index, frame in enumerate(frames)})
    assert read_audio(path)[0].shape[1] == pytest.approx(0.9 * 576 * 80, abs=2 * 576)


@pytest.mark.parametrize("second_start_s", [0, 500])
def test_joined_broadcasts_play_one_after_the_other(tmp_path, second_start_s):
    parts = [
        film(tmp_path / "a.ts", {0: FIRST}, codec="aac", seconds=1, start_s=start_s).read_bytes()
        for start_s in (20, second_start_s)
    ]
    (tmp_path / "a.ts").write_bytes(b"".join(parts))
    assert read_audio(tmp_path / "a.ts")[0].shape[1] == 2 * (FIRST.shape[1] + 1024)  # with AAC's delay


def test_several_tracks_are_listed_and_any_can_be_taken(tmp_path):
    path = film(tmp_path / "a.mkv", {0: FIRST}, {0: SECOND}, default=1)
    tracks = '1 ("Take 1", mono), 2 ("Take 2", mono)'
    assert notes_on(path) == [
        f"{path}: has the sound tracks {tracks}; took 2, and --audio-track takes another"
    ]
    assert notes_on(path, audio_track=1) == []
    for track, expected in ((None, SECOND), (1, FIRST), (2, SECOND)):
        assert snr_db(expected, read_audio(path, audio_track=track)[0]) > 70


def test_a_track_that_is_not_there_is_refused(tmp_path):
    for path in (film(tmp_path / "a.mkv", {0: FIRST}), small_song(tmp_path / "a.wav")):
        with pytest.raises(FileError, match="has no sound track 2, only 1 "):
            read_audio(path, audio_track=2)
        with pytest.raises(SettingError, match="counting from 1"):
            read_audio(path, audio_track=0)


@pytest.mark.parametrize("start_s", [2.5, 4.5, 6.2])
def test_a_rough_start_in_matroska_is_within_a_millisecond_and_skips_what_lies_before(
    tmp_path, monkeypatch, start_s
):
    ramp = np.linspace(0.1, 0.9, 27648, dtype=np.float32)[None]  # whole frames
    path = film(tmp_path / "film.mkv", {0: ramp, 5: ramp}, seconds=8)
    expected = read_audio(path, start_s=start_s)[0]
    monkeypatch.delattr("streamsep.files.clock.Clock.from_start")
    with open_audio(path, start_s=start_s, exact=False) as reader:
        part = np.hstack(list(reader.blocks()))
    assert abs(part.shape[1] - expected.shape[1]) <= RATE / 1000
    assert part[0, 0] == pytest.approx(expected[0, 0], abs=0.001)
