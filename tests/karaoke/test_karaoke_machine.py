"""The queue, the transport, lyrics and recording, on simulated devices."""

import shutil
import subprocess
import threading

import numba
import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import streamsep
from streamsep.cli.main import main
from streamsep.cli.realtime.status_lines import StatusLines
from streamsep.dsp import suppression
from streamsep.errors import FileError
from streamsep.hosts.exchange.tape import Tape
from streamsep.karaoke.lyric_sheet import read_sheet, view
from streamsep.karaoke.machine import Machine
from streamsep.karaoke.playlist import Karaoke, queue_songs
from streamsep.karaoke.preparer import Preparer
from streamsep.karaoke.screen.link import obey
from streamsep.karaoke.song import Ending, Song, SongOptions
from streamsep.live.microphone import solo_pitch_hz
from streamsep.live.recorder import Recorder
from streamsep.live.settings import KaraokeControls, Setup
from streamsep.offline.prompt_start import Separated

RATE = 44100


def write_tone(path, pitch_hz, seconds, rate=RATE, channels=1, peak=0.2):
    times_s = np.arange(round(seconds * rate)) / rate
    tone = peak * np.sin(2 * np.pi * pitch_hz * times_s)
    soundfile.write(path, np.repeat(tone[:, None], channels, axis=1), rate)
    return path


@pytest.fixture
def start(running, monkeypatch):
    """Starts a queue of paths, or with none, the bare machine. Nothing is prepared.

    Unless told otherwise, the voice and the loudness are kept, so that what is heard is exactly the file.
    """
    monkeypatch.setattr(Preparer, "start", lambda self: None)

    def start(*paths, controls=None, audio_track=None, keep_loudness=True, method="online-nmf", **setup):
        settings = (
            Setup(method=method, **setup),
            controls or KaraokeControls(vocal_level=1),
            SongOptions(audio_track=audio_track, keep_loudness=keep_loudness),
        )
        return running(Karaoke(paths, None, *settings) if paths else Machine(*settings))

    return start


@pytest.fixture
def real_song(song, tmp_path):
    soundfile.write(tmp_path / "real.wav", song.mix.T / 4, RATE, "FLOAT")
    return tmp_path / "real.wav"


def from_the_start(studio, machine, seconds):
    """That much of the song, lined up with its file."""
    heard = studio.play(machine, seconds + 0.3)
    latency_samples = machine._path.latency_samples
    return heard[:, latency_samples : latency_samples + round(seconds * RATE)]


def level_db(sound):
    return 10 * np.log10(np.mean(sound**2))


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


def test_the_strength_needs_no_kernel_that_the_start_did_not_load(studio, start, clock_song, monkeypatch):
    kernel, signatures = suppression._voice_shares, []

    def watched(*arguments):
        signatures.append(tuple(map(numba.typeof, arguments)))
        return kernel(*arguments)

    monkeypatch.setattr(suppression, "_voice_shares", watched)
    machine = start(clock_song)
    loaded = signatures.copy()
    machine.controls.strength = 3
    studio.play(machine, 0.3)
    assert set(signatures[len(loaded) :]) == set(loaded) != set()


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
            assert machine.position_s == pytest.approx(100 * pieces[-1].max(), abs=0.02)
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
        numbers.append(machine.status().song.place[0])
    machine.skip(1)
    assert numbers == [2, 1, 2]
    assert not machine.keep_going()


@pytest.mark.parametrize(("names", "arrives_at"), [("ABxxC", 2), ("xxC", 3)])
def test_going_back_passes_over_unreadable_songs(studio, start, clock_song, tmp_path, names, arrives_at):
    (tmp_path / "broken.mp3").write_text("not a song")
    machine = start(*(tmp_path / "broken.mp3" if name == "x" else clock_song for name in names))
    while machine.status().song.place[0] < len(names):
        machine.skip(1)
    machine.skip(-1)
    while studio.play(machine, 0.1).max() < 0.002:
        pass
    assert machine.status().song.place[0] == arrives_at
    assert len(machine.problems) == 1


def test_a_song_that_is_cut_off_plays_as_far_as_it_goes_and_then_the_next(
    studio, start, clock_song, tmp_path
):
    cut = write_tone(tmp_path / "cut.wav", 220, 4)
    cut.write_bytes(cut.read_bytes()[: 2 * RATE])
    machine = start(clock_song, cut, clock_song, keep_loudness=False, method="auto")
    for step in (1, 1, -1):
        machine.skip(step)
    assert solo_pitch_hz(from_the_start(studio, machine, 0.95)[0, -2048:], RATE) == pytest.approx(
        220, abs=0.5
    )
    assert machine.status().song.place[0] == 3
    assert ["cut off" in problem for problem in machine.problems] == [True]


def test_the_bare_machine_waits_between_songs_and_tells_how_each_ended(studio, start, tmp_path):
    studio.input_signal = lambda times_s, name: 0.1 * np.sin(2 * np.pi * 330 * times_s)
    machine = start(microphone="interface")
    short, missing = Song(write_tone(tmp_path / "short.wav", 220, 0.3)), Song(tmp_path / "missing.mp3")
    machine.play(short)
    machine.play(short)
    machine.end_song()
    assert machine.take_endings() == [Ending(short, False)] * 2
    for song in (short, missing):
        machine.play(song)
        studio.play(machine, 0.7)
    finished, failed = machine.take_endings()
    assert (finished, failed.was_finished, failed.problem) == (Ending(short, True), False, *machine.problems)
    assert (machine.keep_going(), machine.song, machine.sheet, machine.status().song) == (
        True,
        None,
        None,
        None,
    )
    assert machine.microphone_hz == pytest.approx(330, abs=1)
    assert 0.03 < machine.microphone_lag_s < 0.1


def test_lyrics_can_be_pasted_while_a_song_plays(studio, start, clock_song):
    machine = start(clock_song)
    studio.play(machine, 0.3)
    assert machine.sheet.lines == ()
    machine.set_lyrics(LRC)
    assert [word.text for word in machine.sheet.lines[1].words] == ["one", "two", "six"]
    assert machine.position_s > 0


@pytest.mark.parametrize(("method", "other"), [("auto", "hybrid"), ("hybrid", "auto")])
def test_a_song_sounds_as_its_method_makes_it_from_a_file(studio, start, song, real_song, method, other):
    machine = start(real_song, controls=KaraokeControls(), method=method)
    heard = 4 * from_the_start(studio, machine, 5)[:, 2 * RATE :]
    error_db = {
        name: level_db(heard - streamsep.separate(song.mix, RATE, name).accompaniment[:, 2 * RATE : 5 * RATE])
        for name in (method, other)
    }
    assert error_db[method] < error_db[other] - 3


def test_the_singers_pitch_is_that_of_the_moment_heard(studio, start, clock_song, monkeypatch):
    def pitch_is_time(blocks, *_):
        return (Separated(block, block, 100 * block) for block in blocks)

    monkeypatch.setattr("streamsep.karaoke.player.separated_promptly", pitch_is_time)
    machine = start(clock_song)
    machine.seek(10)
    heard_s = 100 * studio.play(machine, 0.4)[0, -1]
    assert machine.status().singer_hz == pytest.approx(heard_s, abs=0.005)


@pytest.mark.parametrize(
    ("name", "value"), [("vocal_level", 1), ("strength", 10), ("key", 3), ("volume", 0.5)]
)
def test_a_control_answers_at_once_though_the_song_is_separated_seconds_ahead(
    studio, start, real_song, name, value
):
    def after(**changes):
        machine = start(real_song, controls=KaraokeControls())
        studio.play(machine, 1)
        for name, value in changes.items():
            setattr(machine.controls, name, value)
        heard = studio.play(machine, 0.3)[:, : round(0.3 * RATE)]
        machine.stop()
        return heard

    unchanged = after()
    assert level_db(after(**{name: value}) - unchanged) > level_db(unchanged) - 20


def test_the_voice_stays_out_through_a_pause_and_on_a_mono_device(studio, start, tmp_path, monkeypatch):
    def all_voice(blocks, *_):
        return (Separated(block, block, 0 * block[:1]) for block in blocks)

    monkeypatch.setattr("streamsep.karaoke.player.separated_promptly", all_voice)
    studio.plugged_in[0] = ("Speaker", 0, 1, RATE, "Simulated")
    machine = start(write_tone(tmp_path / "voice.wav", 220, 5, channels=2), controls=KaraokeControls())
    for _ in range(3):
        assert np.abs(studio.play(machine, 0.3)).max() < 1e-5
        machine.controls.toggle("paused")
    assert machine.status().peaks["voice"] == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("bypass", [False, True])
def test_songs_18_db_apart_play_equally_loud_at_the_volume_that_is_set(studio, start, tmp_path, bypass):
    paths = [write_tone(tmp_path / f"{peak}.wav", 997, 1, peak=peak) for peak in (0.8, 0.1)]
    machine = start(*paths, controls=KaraokeControls(vocal_level=1, bypass=bypass), keep_loudness=False)
    levels_db = []
    for act in (lambda: None, lambda: machine.skip(1), lambda: machine.controls.nudge("volume", -0.5)):
        act()
        levels_db.append(level_db(studio.play(machine, 0.4)[:, -4096:]))
    # At this pitch, a sine on both sides measures 3 dB more in LUFS than each side's power.
    assert levels_db == pytest.approx([-21, -21, -27], abs=0.2)


def test_a_song_that_is_skipped_is_measured_no_further(start, clock_song, monkeypatch):
    skipped, measured = threading.Event(), []

    def measure(blocks, sample_rate):
        skipped.wait()
        measured.extend(blocks)

    monkeypatch.setattr("streamsep.karaoke.sound.integrated_lufs", measure)
    machine = start(clock_song, keep_loudness=False)
    machine.skip(1)
    skipped.set()
    machine.stop()
    assert measured == []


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
        (["clock.wav", "--volume", "nan"], 2, "volume"),
        (["clock.wav", "--lyrics-delay", "6"], 2, "--lyrics-delay"),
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
    sheet, _ = read_sheet(Song(tmp_path / "song.mp3", lyrics_text=LRC), None)
    shown = view(sheet, position_s, 100, 1)
    words = shown.lines[shown.current_line]
    assert "".join(words) == line
    assert (words[shown.words_sung - 1] if shown.word_is_lit else None) == lit


def test_the_lyrics_can_be_nudged_and_the_next_song_starts_in_the_first_key_and_timing(
    studio, start, clock_song
):
    machine = start(controls=KaraokeControls(key=-2))
    machine.play(Song(clock_song, lyrics_text=LRC))
    studio.play(machine, 0.5)
    assert machine.status().song.lyrics.words_sung == 0
    for request in (("nudge", "lyrics_delay_s", -1.4), ("nudge", "key", 5), ("nudge", "volume", -0.5)):
        obey(machine, request)
    assert machine.status().song.lyrics.words_sung == 2
    machine.seek(1)
    assert machine.controls == KaraokeControls(key=3, lyrics_delay_s=-1.4, volume=0.5)
    machine.play(Song(clock_song))
    assert machine.controls == KaraokeControls(key=-2, volume=0.5)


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
