"""The delay of `streamsep live` from port to port on JACK, by impulse, beside the delay that it reports.

That counts samples, so load does not change it. Then the delay that `live --system` reports on PulseAudio and
PipeWire, which needs a quiet machine. Takes two minutes.
"""

import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.live_rig import PATIENCE_S, SAMPLE_RATE, JackDevice, JackServer, wait_until
from benchmarks.pulse_rig import PROGRAMS, PulseServer

SYSTEM_RUNS_S = (3, 40)  # before and after the clock bridge has shrunk
SOURCES = ("player:out_0", "singers:out_0", "singers:out_1")


class Delays(NamedTuple):
    music_ms: float
    microphones_ms: tuple[float, float]  # of the two channels of one stereo input
    stats: dict


def measure(server, *options):
    """The recorder hears each source directly too, on a channel of its own."""
    with (
        tempfile.TemporaryDirectory() as folder,
        JackDevice(server, "player", plays=2) as player,
        JackDevice(server, "singers", plays=2) as singers,
        JackDevice(server, "recorder", hears=2 + len(SOURCES)) as recorder,
    ):
        for channel, port in enumerate(SOURCES, start=2):
            recorder.listen_to(port, channel)

        def delay_ms(device, side, direct_channel):
            impulse = np.zeros((2, 1000))
            impulse[side, -1] = 0.5
            recorder.forget()
            device.play(impulse)
            wait_until(lambda: recorder.heard_s and recorder.heard()[0].max() > 0.25, "the impulse")
            heard = recorder.heard()
            return 1000 * int(heard[0].argmax() - heard[direct_channel].argmax()) / SAMPLE_RATE

        stats_path = Path(folder) / "stats.json"
        route = ("--input", "player", "--output", "recorder", "--mic", "singers", "--vocal-level", "1")
        command = [
            sys.executable,
            "-m",
            "streamsep",
            "live",
            *route,
            "--stats",
            stats_path,
            *map(str, options),
        ]
        with subprocess.Popen(command, env=server.environment, stderr=subprocess.PIPE, text=True) as process:
            try:
                next(line for line in process.stderr if line.startswith("Playing"))
                music_ms = delay_ms(player, 0, 2)
                microphones_ms = delay_ms(singers, 0, 3), delay_ms(singers, 1, 4)
            finally:
                process.send_signal(signal.SIGTERM)
                process.communicate(timeout=PATIENCE_S)
        return Delays(music_ms, microphones_ms, json.loads(stats_path.read_text()))


def reported_system_ms(server, seconds):
    with tempfile.TemporaryDirectory() as folder:
        stats_path = Path(folder) / "stats.json"
        options = ("--system", "--seconds", str(seconds), "--stats", stats_path)
        command = [sys.executable, "-m", "streamsep", "live", *options]
        subprocess.run(command, env=server.environment, capture_output=True, check=True)
        return json.loads(stats_path.read_text())["latency_ms"]


def main():
    print(
        "| `live`, on JACK at 512 samples | music | reported | microphone | reported |\n|---|---|---|---|---|"
    )
    with JackServer(patient=True) as server:
        for options in ((), ("--buffer-ms", "1"), ("--buffer-ms", "100")):
            music_ms, microphones_ms, stats = measure(server, *options)
            figures = (music_ms, stats["latency_ms"], max(microphones_ms), stats["microphone_latency_ms"])
            label = f"`{' '.join(options)}`" if options else "by default"
            print(f"| {label} | {' | '.join(f'{figure:.2f} ms' for figure in figures)} |")
    print("\n| `live --system`, as reported |", *(f"after {s} s |" for s in SYSTEM_RUNS_S), "\n|---|---|---|")
    for kind in PROGRAMS:
        with PulseServer(kind) as server:
            print(f"| {kind} |", *(f"{reported_system_ms(server, s):.0f} ms |" for s in SYSTEM_RUNS_S))


if __name__ == "__main__":
    main()
