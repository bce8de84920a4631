"""The real program on a real PortAudio stream. A long buffer keeps a busy machine from making blocks late."""

import json
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import streamsep
from benchmarks.live_delay import measure
from benchmarks.live_rig import PATIENCE_S, SAMPLE_RATE, JackDevice, wait_until

LIVE = ("-m", "streamsep", "live")
ROUTE = ("--input", "player", "--output", "record", "--buffer-ms", 1000)


def play_through(jack, launch, audio, *command):
    """Returns what came out, the delay in samples, and what the program had printed when Ctrl-C ended it."""
    with JackDevice(jack, "player", plays=2) as player, JackDevice(jack, "recorder", hears=2) as recorder:
        process = launch(jack, *command, *ROUTE)
        recorder.forget()
        player.play(audio)
        wait_until(lambda: recorder.heard_s > audio.shape[1] / SAMPLE_RATE + 1.5, "the song to end")
        heard = recorder.heard()
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0
    delay = np.abs(scipy.signal.correlate(heard[0], audio[0], "valid")).argmax()
    return heard[:, delay : delay + audio.shape[1]], delay, process.printed()


def test_live_removes_the_voice_and_ctrl_c_ends_it_cleanly(jack, launch, song, tmp_path):
    mix, stats_path = song.mix / 4, tmp_path / "stats.json"
    command = (*LIVE, "--stats", stats_path, "--chain", "Invert()", "--vocal-level", 0.1)
    command += ("--method", "online-nmf", "--strength", 1)
    heard, delay, messages = play_through(jack, launch, mix, *command)

    score_db = song.sdr_db(4 * (mix + heard) / 0.9)
    engine = streamsep.StreamSeparator(SAMPLE_RATE, 2, "online-nmf")
    direct = np.hstack((engine.process(mix).vocals, engine.flush().vocals))[:, engine.latency_samples :]
    assert score_db == pytest.approx(song.sdr_db(4 * direct), abs=0.5)
    assert score_db > 1.5  # leaving the voice in scores 0
    stats = json.loads(stats_path.read_text())
    assert stats["blocks"] > mix.shape[1] / 512
    assert stats["latency_ms"] == pytest.approx(1000 * delay / SAMPLE_RATE, abs=40)
    assert {"xruns", "late_blocks"} <= set(stats)
    assert messages.count("late blocks") > 2
    assert messages.splitlines()[-2] == f"Wrote {stats_path}"
    assert messages.splitlines()[-1].startswith("Played")
    assert "\x1b" not in messages


def test_the_demo_runs_its_chain_after_the_separation(jack, launch, song):
    mix = song.mix[:, : 2 * SAMPLE_RATE] / 4
    heard, _, messages = play_through(jack, launch, mix, Path(__file__).parents[2] / "demos/live_chain.py")

    def level_db(audio, low_hz, high_hz):
        return 10 * np.log10(np.sum(np.abs(np.fft.rfft(audio)[:, 2 * low_hz : 2 * high_hz]) ** 2))

    plain = streamsep.separate(mix, SAMPLE_RATE).accompaniment
    assert level_db(heard, 20, 60) < level_db(plain, 20, 60) - 5
    assert level_db(heard, 500, 5000) == pytest.approx(level_db(plain, 500, 5000), abs=3)
    assert int(messages.splitlines()[-1].split()[0]) > 200


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["devices"], 0, "system"),
        (["live", "--input", "gramophone"], 1, "`streamsep devices`"),
        (["live", "--sample-rate", "48000"], 1, "ask for 44100 Hz"),
    ],
)
def test_answers_about_devices(jack, arguments, status, message):
    command = [sys.executable, "-m", "streamsep", *arguments]
    result = subprocess.run(command, env=jack.environment, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == status
    assert message in (result.stderr if status else result.stdout)
    assert result.stderr.count("\n") == status


@pytest.mark.parametrize(
    ("options", "most_ms"), [((), 80), (("--buffer-ms", 1), 65)], ids=["default", "least"]
)
def test_the_reported_delays_are_those_of_an_impulse(jack, options, most_ms):
    delays = measure(jack, "--method", "online-nmf", *options)
    assert delays.music_ms <= most_ms
    assert delays.music_ms == pytest.approx(delays.stats["latency_ms"], abs=0.01)
    assert delays.microphones_ms == (0, 0)
    assert delays.stats["microphone_latency_ms"] == 0


def test_the_command_carries_on_when_a_program_or_the_server_comes_back(jack, launch, tmp_path):
    @contextmanager
    def sound_passes():
        with JackDevice(jack, "player", plays=2) as player, JackDevice(jack, "recorder", hears=2) as recorder:
            player.play(np.full((2, 512), 0.5), loop=True)
            yield
            wait_until(lambda: recorder.heard_s and recorder.heard()[0, -1] > 0.4, "the sound")

    route = ("--input", "player", "--output", "recorder", "--vocal-level", 1, "--method", "online-nmf")
    with sound_passes():
        process = launch(jack, *LIVE, *route, "--record", tmp_path / "take.wav")
    with sound_passes():
        pass
    jack.stop()
    wait_until(lambda: "Waiting: " in process.printed(), "the loss to be noticed")
    # Each look for devices joins and leaves the server. libjack can miss that in a client that is opening,
    # and then never wakes the next one in that slot. So the command is held while these devices open.
    process.send_signal(signal.SIGSTOP)
    jack.start()
    with sound_passes():
        process.send_signal(signal.SIGCONT)
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE_S) == 0
    assert f"Wrote {tmp_path / 'take.wav'}" in process.printed()


def test_a_run_whose_time_ends_with_the_device_lost_fails_with_one_line(jack, launch, tmp_path):
    process = launch(jack, *LIVE, "--stats", tmp_path / "stats.json", "--seconds", "0:03")
    jack.stop()
    assert process.wait(PATIENCE_S) == 1
    messages = process.printed()
    assert "reconnect it" in messages.splitlines()[-1]
    assert "Traceback" not in messages
    assert "blocks" in json.loads((tmp_path / "stats.json").read_text())


def test_a_program_ends_cleanly_with_a_stream_that_would_not_close(jack):
    program = """
import ctypes, sounddevice, streamsep
sounddevice._StreamBase.close = lambda *_: None
with streamsep.LiveSeparator(method="online-nmf"):
    pass
libc = ctypes.CDLL(None)
libc.__cxa_atexit(libc.usleep, ctypes.c_void_p(200_000), None)  # some blocks play after Python has ended
"""
    assert (
        subprocess.run([sys.executable, "-c", program], env=jack.environment, timeout=PATIENCE_S).returncode
        == 0
    )


def test_the_class_in_a_program(jack):
    """The program asks on its standard output for each change to the server."""
    command = [sys.executable, Path(__file__).with_name("live_program.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    requests = []
    with subprocess.Popen(command, env=jack.environment, **pipes) as program, ExitStack() as devices:
        for request in map(str.strip, program.stdout):
            requests.append(request)
            if request == "plug in":
                devices.enter_context(JackDevice(jack, "newcomer", plays=2))
            elif request in ("stop", "start"):
                devices.close()
                getattr(jack, request)()
            print(file=program.stdin, flush=True)
    assert requests == ["plug in", "stop", "start", "stop", "start", "stop"]
    assert program.returncode == 0
