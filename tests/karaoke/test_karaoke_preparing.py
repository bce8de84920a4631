"""Preparing songs ahead, and the cache that keeps the results."""

import json
import multiprocessing
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from benchmarks.live_rig import wait_until
from streamsep.demo.song import synthesise_song
from streamsep.karaoke import cache as caching
from streamsep.karaoke.cache import Entry
from streamsep.karaoke.machine import Machine
from streamsep.karaoke.playlist import Karaoke
from streamsep.karaoke.preparation import Prepared, Task
from streamsep.karaoke.preparer import Preparer
from streamsep.karaoke.song import Song, SongOptions
from streamsep.karaoke.sound import evening_gain
from streamsep.live.microphone import solo_pitch_hz
from streamsep.live.settings import KaraokeControls, Setup
from streamsep.live.wording import midi_note
from streamsep.lyrics.reading import parse_lyrics

SETTINGS = (Setup(method="online-nmf"), KaraokeControls(), SongOptions())


@pytest.fixture(scope="module")
def demo():
    return synthesise_song()


@pytest.fixture
def verse(demo, tmp_path):
    """The demo song's first line."""
    end = round((demo.lyrics[0].end_s + 0.2) * demo.sample_rate)
    soundfile.write(tmp_path / "verse.wav", demo.mix[:, :end].T, demo.sample_rate)
    return tmp_path / "verse.wav"


def ignore(progress):
    pass


def test_a_song_is_ready_at_its_turn_and_a_copy_needs_no_work(running, demo, tmp_path, monkeypatch):
    soundfile.write(tmp_path / "song.wav", demo.mix.T, demo.sample_rate)
    song = Song(tmp_path / "song.wav", lyrics_text="\n".join(line.text for line in demo.lyrics))
    machine = running(Machine(*SETTINGS))
    machine.prepare([song])
    (process,) = wait_until(multiprocessing.active_children, "the process")
    wait_until(lambda: os.getpriority(os.PRIO_PROCESS, process.pid) == 19, "the lowest priority")
    wait_until(lambda: machine.readiness(song) == 1, "the song")
    assert [path.name for path in tmp_path.iterdir()] == ["song.wav"]

    for target in ("preparer.BackgroundProcess", "sound.integrated_lufs"):
        monkeypatch.setattr(f"streamsep.karaoke.{target}", None)
    assert evening_gain(song.path, SongOptions()) != 1
    machine.play(song)
    sheet = machine.sheet
    assert [line.start_s for line in sheet.lines] == pytest.approx(
        [line.start_s for line in demo.lyrics], abs=0.3
    )
    middles = (round((note.start_s + note.end_s) / 2 * demo.sample_rate) for note in sheet.melody)
    sung_hz = [solo_pitch_hz(demo.vocals[0, at - 1024 : at + 1024], demo.sample_rate) for at in middles]
    right = [
        hz and abs(midi_note(hz) - note.pitch) < 1 for hz, note in zip(sung_hz, sheet.melody, strict=True)
    ]
    assert sum(right) > 0.8 * len(right) > 15
    machine.stop()

    again = running(Machine(*SETTINGS))
    again.play(replace(song, path=shutil.copy(song.path, tmp_path / "copy.wav")))
    wait_until(lambda: again.keep_going() and not again.sheet.is_being_timed, "the cache")
    assert again.sheet == replace(sheet, title="copy")
    assert not multiprocessing.active_children()


def test_plain_lyrics_show_at_once_and_the_queue_is_prepared_in_order(running, clock_song, monkeypatch):
    paths = [shutil.copy(clock_song, clock_song.with_stem(str(number))) for number in range(6)]
    paths[0].with_suffix(".txt").write_text("paper lanterns")
    begun = []

    def endless(preparer, song, task):
        begun.append(song.path.stem)
        wait_until(lambda: preparer._most_urgent() != song, "another song")

    monkeypatch.setattr(Preparer, "_work_out", endless)
    machine = running(Karaoke(paths, None, *SETTINGS))
    lyrics = machine.status().song.lyrics
    assert (lyrics.lines, lyrics.timing_progress) == ((("paper lanterns",),), 0)
    wait_until(lambda: begun == ["0"], "the first song")
    monkeypatch.setattr(
        Preparer, "_work_out", lambda _, song, task: begun.append(song.path.stem) or Prepared()
    )
    machine.skip(1)
    wait_until(lambda: machine.readiness(Song(paths[4])) == 1, "the songs to come")
    assert begun == ["0", "1", "2", "3", "4"]


def test_work_on_a_song_that_leaves_the_queue_is_given_up(running, clock_song):
    machine = running(Machine(*SETTINGS))
    machine.prepare([Song(clock_song)])
    (process,) = wait_until(multiprocessing.active_children, "the process")
    machine.prepare([])
    wait_until(lambda: process.exitcode is not None, "its end")
    assert process.exitcode < 0


def test_an_unreadable_song_holds_up_no_other_and_edited_lyrics_are_timed_anew(
    running, clock_song, monkeypatch
):
    monkeypatch.setattr(
        Preparer, "_work_out", lambda _, song, task: Prepared(remark=task.lyrics.lines[0].text)
    )
    machine, song = running(Machine(*SETTINGS)), Song(clock_song)
    clock_song.with_suffix(".txt").write_text("old words")
    machine.prepare([Song(clock_song.with_stem("missing")), song])
    wait_until(lambda: machine.readiness(song) == 1, "the second song")
    clock_song.with_suffix(".txt").write_text("new words")
    machine.play(song)
    wait_until(lambda: machine.keep_going() and not machine.sheet.is_being_timed, "the new words")
    assert (machine.sheet.remark, machine.sheet.is_timed) == ("new words", False)
    assert machine.status().song.lyrics.lines == (("new words",),)


def test_lyrics_that_cannot_be_timed_leave_the_melody_and_are_tried_again_next_time(verse):
    task = Task(verse, parse_lyrics("far too many words\n" * 100), SongOptions())
    prepared = task.work_out(ignore)
    assert (prepared.lines, len(prepared.melody) > 3) == ((), True)
    assert "too long for the song" in prepared.remark
    assert task.recall() is None
    assert replace(task, lyrics=None).recall().melody == prepared.melody


def test_a_song_with_no_voice_has_no_melody(tmp_path):
    soundfile.write(tmp_path / "silence.wav", np.zeros(8000), 8000)
    assert Task(tmp_path / "silence.wav", None, SongOptions()).work_out(ignore) == Prepared()
    assert evening_gain(tmp_path / "silence.wav", SongOptions()) == 1


def test_a_cache_that_cannot_be_written_costs_only_a_warning(verse, cache):
    (cache / "songs").touch()
    prepared = Task(verse, None, SongOptions()).work_out(ignore)
    assert prepared.melody
    assert prepared.warning.startswith(f"{cache}: prepared songs cannot be kept")
    assert evening_gain(verse, SongOptions()) != 1


def test_an_entry_goes_by_the_songs_bytes_and_by_its_inputs(tmp_path):
    for name, content in (("a", "same"), ("b", "same"), ("c", "else")):
        (tmp_path / name).write_text(content)
    Entry(tmp_path / "a", "words").write({"fact": 1})
    assert [Entry(tmp_path / name, "words").read() for name in "abc"] == [{"fact": 1}, {"fact": 1}, None]
    assert Entry(tmp_path / "a", "other words").read() is None
    (tmp_path / "a").write_text("edited")
    assert Entry(tmp_path / "a", "words").read() is None


@pytest.mark.parametrize(
    "damage",
    [{"version": 2}, {"melody": [[0, 1]]}, {"melody": None}, {"lines": "{"}, {"lines": 3}, b"\xff{", b"[]"],
)
def test_a_damaged_or_newer_entry_counts_as_missing(clock_song, cache, monkeypatch, damage):
    monkeypatch.setattr("streamsep.karaoke.preparation._notes", lambda *_: ())
    monkeypatch.setattr(Task, "_listen", lambda *_: None)
    task = Task(clock_song, None, SongOptions())
    assert task.work_out(ignore) == task.recall()
    (path,) = cache.glob("songs/*")
    is_raw = isinstance(damage, bytes)
    path.write_bytes(damage if is_raw else json.dumps(json.loads(path.read_text()) | damage).encode())
    assert task.recall() is None


def test_a_full_cache_drops_what_was_used_longest_ago(clock_song, cache, monkeypatch):
    monkeypatch.setattr(caching, "LIMIT_BYTES", 35_000)
    entries = [Entry(clock_song, number) for number in range(4)]
    for number, entry in enumerate(entries[:3]):
        entry.write({"filler": "x" * 10_000})
        os.utime(entry._path, (number, number))
    entries[0].read()
    entries[3].write({"filler": "x" * 10_000})
    assert [entry.read() is not None for entry in entries] == [True, False, True, True]
