import numpy as np
import pytest
import soundfile

from streamsep.karaoke.cache import FOLDER_VARIABLE


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    """No test sees the user's cache, or another test's."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv(FOLDER_VARIABLE, str(folder))
    return folder


@pytest.fixture
def clock_song(tmp_path):
    """Each sample is a hundredth of its own time in seconds."""
    soundfile.write(tmp_path / "clock.wav", np.arange(20 * 44100) / 44100 / 100, 44100, "FLOAT")
    return tmp_path / "clock.wav"


@pytest.fixture
def running(studio):
    """Starts a machine on the simulated devices, and stops it after the test."""
    machines = []

    def running(machine):
        machine.start()
        machines.append(machine)
        return machine

    yield running
    for machine in machines:
        machine.stop()
