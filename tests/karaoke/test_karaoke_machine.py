"""The queue, the transport, lyrics and recording, on simulated devices."""

import multiprocessing
import os
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from benchmarks.live_rig import wait_until
from streamsep.cli.main import main
from streamsep.cli.realtime.status_lines import StatusLines
from streamsep.demo.song import synthesise_song
from streamsep.errors import FileError
from streamsep.karaoke.lyric_sheet import LyricSheet
from streamsep.karaoke.machine import Karaoke
from streamsep.karaoke.playlist import queue_songs
from streamsep.live.microphone import solo_pitch_hz
from streamsep.live.recorder import Recorder
from streamsep.live.settings import Controls, Setup
from streamsep.live.tape import Tape

RATE = 44100


def write_tone(path, pitch_hz, seconds, rate=RATE, channels=1):
    times_s = np.arange(round(seconds * rate)) / rate
    tone = 0.2 * np.sin(2 * np.pi * pitch_hz * times_s)
    soundfile.write(path, np.repeat(tone[:, None], channels, axis=1), rate)
    return path


@pytest.fixture
def start(studio):
    """The voice is kept, so that what is heard is exactly the file."""
    machines = []

    def start(*paths, audio_track=None, **setup):
        machine = Karaoke(
            paths, None, Setup(method="online-nmf", **setup), Controls(vocal_level=1), audio_track=audio_track
        )
        machine.start()
        machines.append(machine)
        return machine

    yield start
    for machine in machines:
        machine.stop()


@pytest.fixture
def clock_song(tmp_path):
    """Each sample is a hundredth of its own time in seconds."""
    soundfile.write(tmp_path / "clock.wav", np.arange(20 * RATE) / RATE / 100, RATE, "FLOAT")
    return tmp_path / "clock.wav"


def test_a_folder_is_queued_in_track_order(tmp_path):
    for name in ("10 c.mp3", "2 b.flac", "2 b.lrc", ".hidden.mp3"):
        (tmp_path / name).touch()
    assert [path.name for path in queue_songs([tmp_path], pytest.fail)] == ["2 b.flac", "10 c.mp3"]


def test_a_playlist_keeps_its_order_and_its_urls_are_reported(tmp_path):
    (tmp_path / "party.m3u").write_text("#EXTM3U\nb.mp3\nhttp://127.0.0.1/radio\na.mp3\n")
    refused = []
    assert [path.name for path in queue_songs([tmp_path / "party.m3u"], refused.append)] == ["b.mp3", "a.mp3"]
    assert ["is a URL" in line for line in refused] == [True]


def test_a_videos_sound_track_is_chosen_and_plays_on_the_videos_clock(studio, start, tmp_path):
    tones = [f"sine={pitch_hz}:duration=0.4" for pitch_hz in (220, 330)]
    inputs = ("-f", "lavfi", "-i", "color=size=16x16:duration=1")
    inputs += tuple(word for tone in tones for word in ("-itsoffset", "0.5", "-f", "lavfi", "-i", tone))
    command = ["ffmpeg", "-v", "error", *inputs, "-map", "0", "-map", "1", "-map", "2", "-c:a", "flac"]
    if not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    subprocess.run([*command, "-c:v", "mpeg4", tmp_path / "video.mkv"], check=True)
    machine = start(tmp_path / "video.mkv", audio_track=2)
    studio.play(machine, 0.3)
    while studio.play(machine, 0.01).max() < 0.01:
        pass
    assert machine.status().song.position_s == pytest.approx(0.5, abs=0.02)
    assert solo_pitch_hz(studio.play(machine, 0.1)[0, -2048:], RATE) == pytest.approx(330, abs=0.5)
    machine.stop()

    machine = start(tmp_path / "video.mkv")
    studio.play(machine, 0.05)
    assert any("--audio-track" in note for note in machine.status().notes)


def test_songs_of_any_format_play_in_turn_past_a_broken_one(studio, start, tmp_path):
    (tmp_path / "broken.mp3").write_text("not a song")
    first = write_tone(tmp_path / "first.wav", 220, 0.5, rate=22050)
    last = write_tone(tmp_path / "last.flac", 330, 0.5, rate=48000, channels=6)
    machine = start(first, tmp_path / "broken.mp3", last, record=tmp_path / "take.wav")
    heard = studio.play(machine, 10)[0]

    assert machine.status().recording
    assert machine.stats().xruns == 0
    assert not machine.keep_going()
    assert [problem.split(":")[0] for problem in machine.problems] == [str(tmp_path / "broken.mp3")]
    sounding = heard[np.abs(heard) > 1e-5]
    assert len(sounding) / RATE == pytest.approx(1, abs=0.02)
    assert solo_pitch_hz(sounding[4000:6048], RATE) == pytest.approx(220, abs=0.5)
    assert solo_pitch_hz(sounding[-6048:-4000], RATE) == pytest.approx(330, abs=0.5)


def test_seek_and_pause_are_faded_and_the_position_is_what_is_heard(studio, start, clock_song):
    machine, pieces = start(clock_song), []
    steps = [
        (lambda: None, 0.3),
        (lambda: machine.seek(10), 10.6),
        (lambda: machine.seek(-5), 5.9),
        (lambda: machine.controls.toggle("paused"), None),
        (lambda: machine.controls.toggle("paused"), 6.3),
        (lambda: machine.skip(-1), 0.3),
    ]
    for act, expected_s in steps:
        act()
        pieces.append(studio.play(machine, 0.4)[0])
        heard_s = 100 * pieces[-1][-1]
        if expected_s is None:
            assert heard_s == pytest.approx(0, abs=1e-3)
        else:
            assert heard_s == pytest.approx(expected_s, abs=0.1)
            assert machine.status().song.position_s == pytest.approx(heard_s, abs=0.02)
    assert np.abs(np.diff(np.concatenate(pieces))).max() < 0.001  # a cut would be 0.05 or more


def test_a_decoder_that_falls_behind_fades_out_and_loses_no_sample(studio, start, clock_song, monkeypatch):
    machine = start(clock_song)
    pieces = [studio.play(machine, 0.2)[0]]
    with machine._player.writing, monkeypatch.context() as patch:
        patch.setattr(studio, "_wait_for_the_decoder", lambda session: None)
        pieces.append(studio.play(machine, 3.6)[0])
    pieces.append(studio.play(machine, 0.3)[0])
    assert machine.stats().xruns == 1
    assert pieces[1][-1] == pytest.approx(0, abs=1e-6)
    assert machine.status().song.position_s == pytest.approx(100 * pieces[2][-1], abs=0.02)
    assert np.abs(np.diff(np.concatenate(pieces))).max() < 0.001


def test_skipping_goes_both_ways_and_off_the_end(studio, start, clock_song):
    machine, numbers = start(clock_song, clock_song), []
    for act in (lambda: machine.skip(1), lambda: machine.skip(-1), lambda: machine.seek(60)):
        studio.play(machine, 0.05)
        act()
        numbers.append(machine.status().song.number)
    machine.skip(1)
    assert numbers == [2, 1, 2]
    assert not machine.keep_going()


def test_the_recording_is_what_was_played(studio, start, clock_song, tmp_path):
    studio.input_signal = lambda times_s, name: 2 * np.sin(2000 * times_s)
    machine = start(clock_song, record=tmp_path / "take.wav", microphone="microphone")
    heard = studio.play(machine, 0.5)
    machine.stop()
    np.testing.assert_allclose(soundfile.read(tmp_path / "take.wav")[0].T, heard, atol=1e-6)
    with pytest.raises(FileError, match="already exists"):
        start(clock_song, record=tmp_path / "take.wav")


def test_a_recording_that_cannot_go_on_says_so_and_leaves_a_valid_file(tmp_path):
    tape = Tape.alone(1000)
    recorder = Recorder(tmp_path / "take.wav", tape, 8000, 1)
    tape.write(np.zeros((1, 2000), np.float32))
    recorder.close()
    assert "stopped early" in recorder.problem
    assert soundfile.info(tmp_path / "take.wav").samplerate == 8000


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["missing.mp3"], 1, "missing.mp3"),
        (["empty"], 1, "holds no songs"),
        (["clock.wav", "--lyrics", "missing.lrc"], 1, "missing.lrc"),
        (["clock.wav", "--record", "clock.wav"], 1, "already exists"),
        (["clock.wav", "--stats", "clock.wav"], 1, "will not be overwritten"),
        (["clock.wav", "--mic", "Speakers"], 1, "no input device matches"),
        (["clock.wav", "--record", "take.txt"], 2, ".wav"),
        (["clock.wav", "--key", "13"], 2, "--key"),
    ],
)
def test_bad_input_gets_one_line(studio, clock_song, monkeypatch, arguments, status, message):
    monkeypatch.chdir(clock_song.parent)
    (clock_song.parent / "empty").mkdir()
    result = CliRunner().invoke(main, ["karaoke", *arguments])
    assert result.exit_code == status
    assert message in result.stderr.splitlines()[-1]
    assert status == 2 or result.stderr.count("\n") == 1


LRC = "[00:01.00]<00:01.00>Hel<00:01.50>lo <00:02.00>moon<00:03.00>\n[00:10.00]one two six\n[00:13.00]\n"


@pytest.mark.parametrize(
    ("position_s", "line", "lit"),
    [
        (0.5, "Hello moon", None),
        (1.2, "Hello moon", "Hel"),
        (1.7, "Hello moon", "lo "),
        (2.9, "Hello moon", "moon"),
        (5.0, "one two six", None),
        (11.2, "one two six", "two "),
        (60.0, "one two six", None),
    ],
)
def test_the_word_being_sung_is_lit(tmp_path, position_s, line, lit):
    view = LyricSheet(tmp_path / "song.mp3", None, LRC).view(position_s, 100)
    words = view.lines[view.current_line]
    assert "".join(words) == line
    assert (words[view.words_sung - 1] if view.word_is_lit else None) == lit


def test_the_command_reads_lyrics_as_told_and_prints_a_shared_time_under_the_sung_line(
    studio, clock_song, monkeypatch
):
    def run(machine, *_):
        machine.start()
        studio.play(machine, 0.4)
        StatusLines().serve(machine, 0)
        machine.stop()

    monkeypatch.setattr("streamsep.cli.realtime.running.run", run)
    clock_song.with_suffix(".lrc").write_text(
        "[00:00.10]да\n[00:00.10]yes\n[00:05.00]нет\n[00:09.00]\n", "koi8-r"
    )
    options = ["--encoding", "koi8-r", "--language", "ru", "--method", "online-nmf"]
    result = CliRunner().invoke(main, ["karaoke", str(clock_song), *options], catch_exceptions=False)
    assert "\n  да\n    yes\n" in result.stderr


def settle(sheet):
    wait_until(lambda: sheet.tend() or sheet.view(0, None).timing_progress is None, "the aligner")
    sheet.set_aside()


def test_plain_lyrics_show_at_once_and_are_timed_in_a_low_priority_process(tmp_path):
    demo = synthesise_song()
    soundfile.write(tmp_path / "song.wav", demo.mix.T, demo.sample_rate)
    (tmp_path / "song.txt").write_text("\n".join(line.text for line in demo.lyrics))
    sheet = LyricSheet(tmp_path / "song.wav", tmp_path / "song.txt", "")
    sheet.tend()
    (aligner,) = multiprocessing.active_children()
    assert os.getpriority(os.PRIO_PROCESS, aligner.pid) >= min(19, os.nice(0) + 19)
    assert sheet.view(0, 24).lines[0] == (demo.lyrics[0].text,)

    settle(sheet)
    for line in demo.lyrics:
        view = sheet.view((line.start_s + line.end_s) / 2, 24)
        assert view.word_is_lit
        assert "".join(view.lines[view.current_line]) == line.text
    assert not multiprocessing.active_children()


def test_lyrics_that_cannot_be_timed_still_show(clock_song):
    clock_song.with_suffix(".txt").write_text("żółta łódź płynie cicho")
    sheet = LyricSheet(clock_song, clock_song.with_suffix(".txt"), "")
    settle(sheet)
    view = sheet.view(5, 20)
    assert view.lines == (("żółta łódź płynie cicho",),)
    assert view.remark
