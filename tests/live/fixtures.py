import fcntl
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks.live_rig import PATIENCE_S, JackServer, wait_until
from streamsep.live.portaudio import PORTAUDIO, PortAudio
from tests.live.studio import SimulatedStudio


@pytest.fixture(scope="session")
def audio_programs():
    if not (shutil.which("jackd") and shutil.which("jack_wait")):
        pytest.skip("needs the JACK server (jackd2)")
    if subprocess.run([sys.executable, "-c", "import sounddevice"], capture_output=True).returncode:
        pytest.skip("needs PortAudio (libportaudio2)")


@pytest.fixture
def jack(audio_programs):
    """One at a time. A JACK client's socket is named without its server, so namesakes on two get mixed up."""
    with Path(tempfile.gettempdir(), f"streamsep-tests-{os.getuid()}.lock").open("w") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        with JackServer(patient=True) as server:
            yield server


@pytest.fixture
def launch(tmp_path):
    """Starts Python on a sound server, and returns once it is playing. `printed()` gives its messages."""
    processes = []

    def start(server, *arguments):
        log = tmp_path / f"messages-{len(processes)}.log"
        with log.open("w") as file:
            command = [sys.executable, *map(str, arguments)]
            process = subprocess.Popen(
                command, env=server.environment, stdin=subprocess.DEVNULL, stdout=file, stderr=file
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


@pytest.fixture
def studio(monkeypatch):
    studio = SimulatedStudio()
    monkeypatch.setitem(sys.modules, "sounddevice", studio)
    for name, value in vars(PortAudio()).items():
        monkeypatch.setattr(PORTAUDIO, name, value)
    monkeypatch.setattr("streamsep.live.portaudio.atexit", SimpleNamespace(register=lambda handler: None))
    for module in ("streams", "session"):
        monkeypatch.setattr(f"streamsep.live.{module}.time", SimpleNamespace(monotonic=lambda: studio.now_s))
    return studio
