"""Late blocks and dropouts on a real-time JACK dummy server, karaoke's start and seeks, and clock drift.

JACK counts dropouts for the whole server, and the machine causes some whatever runs. So during each run, a
second server runs a control: one client, in C, that only copies its input.

Needs a quiet machine, and the right to real-time priority. Takes about 17 minutes.
"""

import argparse
import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import jack
import numpy as np

from benchmarks.live_drift import simulate
from benchmarks.live_rig import PERIOD, SAMPLE_RATE, JackDevice, JackServer, Source, Terminal, wait_until
from benchmarks.material import song
from streamsep.demo.song import synthesise_song
from streamsep.files.writing import write_audio

STREAMSEP = (sys.executable, "-m", "streamsep")
LEFT, RIGHT = "\x1b[D", "\x1b[C"
# Guide vocal, strength, key, microphone, volume and seeking, each there and back.
KEYS = ("\x1b[A", "d", "+", "]", "9", LEFT, "\x1b[B", "s", "-", "[", "0", RIGHT)
SEEK_STEP_S, SEEKS, SEEK_FROM_S = 5, 10, 180
KEY_EVERY_S = 2.0
BRIDGE_SETTLED_S = 50


class Control:
    """Counts the dropouts of a server that does next to nothing."""

    def __init__(self, server):
        self.dropouts = 0
        self._process = subprocess.Popen(["jack_thru"], env=server.environment, stderr=subprocess.DEVNULL)
        self._counter = jack.Client("counter", servername=server.name, no_start_server=True)
        self._counter.set_xrun_callback(self._count)
        self._counter.activate()

    def _count(self, delay_us):
        self.dropouts += 1

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._counter.close()
        self._process.terminate()
        self._process.wait()


def run(server, control, command, seconds, sign_of_start, keys=("",)):
    """Returns the command's counts, with the control's dropouts over the same stretch."""
    with tempfile.TemporaryDirectory() as folder:
        stats_path = Path(folder) / "stats.json"
        command = [*command, "--seconds", str(seconds), "--stats", stats_path]
        with Terminal(command, server.environment, columns=120, rows=40) as terminal:
            terminal.wait_for(sign_of_start)
            before, end_s, keys = control.dropouts, time.monotonic() + seconds, itertools.cycle(keys)
            while (left_s := end_s - time.monotonic()) > 0:
                terminal.press(next(keys))
                time.sleep(min(left_s, KEY_EVERY_S))
            control_dropouts = control.dropouts - before
            if terminal.wait_for_exit():
                sys.exit(terminal.text())
        return json.loads(stats_path.read_text()) | {"control": control_dropouts}


def run_live(server, control, seconds):
    with Source(server, "source", song(30), loop=True):
        return run(server, control, [*STREAMSEP, "live", "--input", "source"], seconds, "dropouts")


def run_program(server, control, seconds, busy_ms):
    command = [
        sys.executable,
        "-m",
        "benchmarks.live_program",
        "--input",
        "source",
        "--busy-ms",
        str(busy_ms),
    ]
    with Source(server, "source", song(30), loop=True):
        return run(server, control, command, seconds, "Playing")


def run_karaoke(server, control, seconds):
    """Each song in the queue has plain lyrics and bytes of its own, so each has to be prepared."""
    demo = synthesise_song()
    with tempfile.TemporaryDirectory() as folder, Source(server, "source", demo.vocals[:1], loop=True):
        for number in range(4 + int(seconds * demo.sample_rate / demo.mix.shape[1])):
            path = Path(folder) / f"{number}.mp3"
            write_audio(path, demo.mix * 0.99**number, demo.sample_rate)
            path.with_suffix(".txt").write_text("\n".join(line.text for line in demo.lyrics))
        everything = [
            "--key",
            "2",
            "--mic",
            "source",
            "--reverb",
            "0.3",
            "--record",
            path.with_name("take.wav"),
        ]
        return run(server, control, [*STREAMSEP, "karaoke", folder, *everything], seconds, "dropouts", KEYS)


def seconds_to_first_sound(server, path):
    with JackDevice(server, "ear", hears=2) as ear:
        wait_until(lambda: ear.heard_s, "the server")
        ear.forget()
        with Terminal([*STREAMSEP, "karaoke", path, "--output", "ear"], server.environment) as terminal:
            terminal.wait_for("dropouts")
            wait_until(lambda: ear.heard().any(), "the first sound")
        return np.flatnonzero(ear.heard()[0])[0] / SAMPLE_RATE


def blocks_on(sound, side):
    """Which blocks of stereo `sound` have music on that side alone."""
    peaks = np.abs(sound).reshape(2, -1, PERIOD).max(axis=2)
    return peaks[side] > 10 * peaks[1 - side] + 1e-4


def seek_times_s(server, path):
    """From each press of the key to the new place's sound at the output, with a key change, which adds delay.

    The song changes sides after every stretch of one seek's length. Each seek leaves the right side's stretch
    at its start, so the left side's sound marks the arrival.
    """
    command = [*STREAMSEP, "karaoke", path, "--output", "ear", "--key", "2", "--vocal-level", "1"]
    with JackDevice(server, "ear", hears=2) as ear, Terminal(command, server.environment) as terminal:
        terminal.wait_for("dropouts")
        wait_until(lambda: ear.latest(0.1).any(), "the first sound")
        terminal.press(RIGHT * (SEEK_FROM_S // SEEK_STEP_S))
        terminal.wait_for("3:0")
        for _ in range(SEEKS):
            wait_until(lambda: blocks_on(ear.latest(0.1), 0).all(), "the left side")
            wait_until(lambda: blocks_on(ear.latest(0.1), 1).all(), "the right side")
            ear.forget()
            terminal.press(RIGHT)
            wait_until(lambda: blocks_on(ear.latest(0.1), 0).all(), "the seek")
            yield blocks_on(ear.heard(), 0).argmax() * PERIOD / SAMPLE_RATE


def print_seeks(server):
    music = song(SEEK_FROM_S + 3 * SEEK_STEP_S * (SEEKS + 1))
    music *= np.arange(music.shape[1]) // (SEEK_STEP_S * SAMPLE_RATE) % 2 == np.array([[0], [1]])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "song.mp3"
        write_audio(path, music, SAMPLE_RATE)
        times_s = list(seek_times_s(server, path))
    print(
        f"| `karaoke`, from the key to the sound of the new place, in {SEEKS} seeks "
        f"| median {statistics.median(times_s):.2f} s, longest {max(times_s):.2f} s |"
    )


def print_start_and_drift(server, drift_s):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{number}.mp3" for number in range(3)]
        for number, path in enumerate(paths):  # no two alike, so that none is in the cache
            write_audio(path, song(30 + number), SAMPLE_RATE)
        start_s = statistics.median(seconds_to_first_sound(server, path) for path in paths)
    drift = simulate(48000, 44100, 200, drift_s, blocks=(256, 512))
    settled_ms = drift.delays_ms[drift.times_s > BRIDGE_SETTLED_S]
    print(f"| `karaoke`, from the command to the first sound, median of 3 | {start_s:.2f} s |")
    print(
        f"| microphone delay from {BRIDGE_SETTLED_S} to {drift_s:g} s, simulated clocks 200 ppm apart "
        f"| {settled_ms.min():.1f} to {settled_ms.max():.1f} ms, {drift.dropouts} dropouts |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--seconds", type=float, default=600, help="of karaoke; the other runs take 60 at most"
    )
    parser.add_argument("--only", choices=("live", "program", "karaoke", "seek", "start"))
    options = parser.parse_args()
    seconds, short_s = options.seconds, min(options.seconds, 60)
    runs = (
        ("live", f"`live` with the screen, {short_s:g} s", run_live, short_s),
        (
            "program",
            f"a program with 30 ms of Python twice a second, {short_s:g} s",
            run_program,
            short_s,
            30,
        ),
        ("program", f"a program that is always busy in Python, {short_s:g} s", run_program, short_s, 500),
        ("karaoke", f"`karaoke` with everything on, {seconds:g} s", run_karaoke, seconds),
    )
    print(
        "| run | blocks | late blocks | dropouts | the control's dropouts | load |\n|---|---|---|---|---|---|"
    )
    with JackServer() as server, JackServer() as second_server, Control(second_server) as control:
        if "Cannot use real-time scheduling" in server.log.read_text():
            sys.exit("jackd may not use real-time priority here")
        for name, label, function, *arguments in runs:
            if options.only in (None, name):
                stats = function(server, control, *arguments)
                counts = " | ".join(str(stats[key]) for key in ("blocks", "late_blocks", "xruns", "control"))
                print(f"| {label} | {counts} | {stats['load']:.1%} |", flush=True)
    print("\n| measure | figure |\n|---|---|")
    with JackServer() as server:  # libjack serves one server at a time, so the control's has to go first
        if options.only in (None, "karaoke", "seek"):
            print_seeks(server)
        if options.only in (None, "start"):
            print_start_and_drift(server, max(6 * seconds, 2 * BRIDGE_SETTLED_S))


if __name__ == "__main__":
    main()
