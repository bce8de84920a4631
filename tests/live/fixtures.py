import shutil
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.live_rig import PATIENCE_S, JackServer, wait_until


@pytest.fixture(scope="session")
def audio_programs():
    if not (shutil.which("jackd") and shutil.which("jack_wait")):
        pytest.skip("needs the JACK server (jackd2)")
    if subprocess.run([sys.executable, "-c", "import sounddevice"], capture_output=True).returncode:
        pytest.skip("needs PortAudio (libportaudio2)")


@pytest.fixture
def jack(audio_programs):
    with JackServer(patient=True) as server:
        yield server


@pytest.fixture
def launch(jack, tmp_path):
    """Starts Python on the JACK server, and returns once it is playing. `printed()` gives its messages."""
    processes = []

    def start(*arguments):
        log = tmp_path / f"messages-{len(processes)}.log"
        with log.open("w") as file:
            command = [sys.executable, *map(str, arguments)]
            process = subprocess.Popen(
                command, env=jack.environment, stdin=subprocess.DEVNULL, stdout=file, stderr=file
            )
        processes.append(process)
        process.printed = log.read_text
        wait_until(lambda: "Playing" in process.printed() or process.poll() is not None, "it to play")
        assert process.poll() is None, process.printed()
        return process

    yield start
    for process in processes:
        process.terminate()
        process.wait(PATIENCE_S)


class SimulatedStudio:
    """Stands in for the sounddevice module, with devices whose clocks move only in `play`."""

    PortAudioError = type("PortAudioError", (Exception,), {})
    CallbackAbort = type("CallbackAbort", (Exception,), {})
    DEVICES = (("Speakers", 0, 2, 44100), ("USB microphone", 1, 0, 48000), ("USB interface", 2, 2, 44100))
    default = SimpleNamespace(device={"input": 2, "output": 0})

    def __init__(self):
        self.streams, self.now_s = [], 0.0
        self.input_signal = np.zeros_like  # of the times in seconds
        self.InputStream = lambda **settings: self._open("i", **settings)
        self.OutputStream = lambda **settings: self._open("o", **settings)
        self.Stream = lambda **settings: self._open("io", **settings)

    def query_hostapis(self):
        return [{"name": "Simulated"}]

    def query_devices(self):
        keys = ("name", "max_input_channels", "max_output_channels", "default_samplerate")
        return [dict(zip(keys, device, strict=True), hostapi=0) for device in self.DEVICES]

    def check_input_settings(self, device, channels, dtype, samplerate):
        if samplerate != self.DEVICES[device][3]:
            raise self.PortAudioError("Invalid sample rate")

    check_output_settings = check_input_settings

    def _open(self, sides, callback, channels, samplerate, blocksize, **_):
        stream = SimpleNamespace(
            sides=sides,
            callback=callback,
            channels=np.atleast_1d(channels),
            rate=samplerate,
            block=blocksize,
            frames=0,
            latency=(0.01, 0.01) if sides == "io" else 0.01,
            start=lambda: None,
        )
        stream.close = lambda: self.streams.remove(stream)
        self.streams.append(stream)
        return stream

    def play(self, session, seconds):
        """Run the callbacks in order of time, as on a machine with time to spare. Returns the output."""
        blocks, end_s = [], self.now_s + seconds
        while self.now_s < end_s and session.keep_going():
            stream = min(self.streams, key=lambda stream: (stream.frames + stream.block) / stream.rate)
            buffers = [np.zeros((stream.block, count), np.float32) for count in stream.channels]
            if "i" in stream.sides:
                buffers[0][:] = self.input_signal((stream.frames + np.arange(stream.block)) / stream.rate)[
                    :, None
                ]
            stream.frames += stream.block
            self.now_s = stream.frames / stream.rate
            if player := getattr(session, "_player", None):
                wait_until(lambda: player.cued.has(4 * stream.block), "the decoder")  # noqa: B023
            stream.callback(*buffers, stream.block, None, None)
            if "o" in stream.sides:
                blocks.append(buffers[-1].T)
                handoff = session._path.handoff
                while handoff._wet.end < handoff.dry.end:
                    time.sleep(0.0002)
        return np.concatenate(blocks, axis=1)


@pytest.fixture
def studio(monkeypatch):
    studio = SimulatedStudio()
    monkeypatch.setitem(sys.modules, "sounddevice", studio)
    clock = SimpleNamespace(perf_counter=lambda: studio.now_s, monotonic=lambda: studio.now_s)
    monkeypatch.setattr("streamsep.live.streams.time", clock)
    return studio
