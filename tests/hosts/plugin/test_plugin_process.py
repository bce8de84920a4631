"""What the engine's process inherits, and that nothing is left of it."""

import ctypes
import os
import stat
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from benchmarks.live_rig import wait_until
from streamsep import StreamsepError
from streamsep.hosts.exchange.link import Link
from tests.hosts.plugin.vst3_host import PLAYING, RENDERING, Plugin, shared_files

# Its child keeps every descriptor open, so the engine cannot count on their closing.
HOST = """
import os, pathlib, sys, numpy
from tests.hosts.plugin.vst3_host import *
plugin = Plugin(pathlib.Path(sys.argv[1])).start(int(sys.argv[2]))
plugin.stream(numpy.zeros((2, 5000)))
engine = wait_until(plugin.engine, "the engine")
if os.fork():
    print(engine.pid, flush=True)
sys.stdin.read()
"""
FORKING_HOST = """
import os, pathlib, sys, numpy
from tests.hosts.plugin.vst3_host import *
noise = numpy.random.default_rng(0).uniform(-1, 1, (2, 9000))
with Plugin(pathlib.Path(sys.argv[1])) as plugin:
    before, engine = plugin.start(RENDERING).aligned(noise), plugin.engine()
    if child := os.fork():
        assert os.waitpid(child, 0)[1] == 0 and plugin.engine() == engine
    numpy.testing.assert_allclose(plugin.start(RENDERING).aligned(noise), before, atol=1e-5)
"""
PROJECT = Path(__file__).parents[3]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_only_sound_starts_a_process(with_python, tmp_path):
    with Plugin(with_python(f"touch {tmp_path}/started")) as plugin:
        plugin.start(PLAYING).load(plugin.save())
        plugin.process(np.zeros((2, 0)))
        time.sleep(0.3)
        assert not (tmp_path / "started").exists()
        plugin.process(np.zeros((2, 1)))
        wait_until((tmp_path / "started").exists, "the engine to be started")


def test_the_engine_has_nothing_of_the_host_and_leaves_nothing(bundle, tmp_path, monkeypatch, music):
    (tmp_path / "numpy.py").write_text("raise ImportError('this is the numpy of the host')")
    monkeypatch.chdir(tmp_path)
    hosts_own = ["PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_LIBRARY_PATH", "PATH"]
    for name in hosts_own:
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("STREAMSEP_ANYTHING", "passes")
    files_before, threads_before = shared_files(), psutil.Process().num_threads()

    with (tmp_path / "take.wav").open("w") as recording, Plugin(bundle) as plugin:
        os.set_inheritable(recording.fileno(), True)
        assert plugin.start(RENDERING).aligned(music[:, :9000]).any()
        engine = plugin.engine()
        assert not engine.environ().keys() & set(hosts_own)
        assert engine.environ()["STREAMSEP_ANYTHING"] == "passes"
        assert recording.name not in [file.path for file in engine.open_files()]
        assert engine.cwd() == "/"
        memory = plugin.shared_file.stat()
        assert (memory.st_nlink, stat.S_IMODE(memory.st_mode)) == (0, 0o600), "it has no name, and one user"
    assert not engine.is_running()
    assert shared_files() == files_before
    assert psutil.Process().num_threads() <= threads_before


@pytest.mark.parametrize("mode", [PLAYING, RENDERING], ids=["while it starts", "once it runs"])
def test_the_engine_ends_when_the_host_is_killed(bundle, mode):
    command = [sys.executable, "-c", HOST, bundle, str(mode)]
    with subprocess.Popen(command, cwd=PROJECT, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as host:
        engine = psutil.Process(int(host.stdout.readline()))
        host.kill()
        wait_until(lambda: has_ended(engine), "the engine to end")


@pytest.mark.real_host
def test_a_forked_host_gets_an_engine_of_its_own(bundle):
    result = subprocess.run([sys.executable, "-c", FORKING_HOST, bundle], cwd=PROJECT, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()


def test_the_engine_refuses_a_plugin_of_another_version(plugin):
    content = bytearray(plugin.start(PLAYING).shared_file.read_bytes())
    memory = (ctypes.c_char * len(content)).from_buffer(content)
    assert Link(memory).poll().sample_rate == 44100
    content[0] += 1
    with pytest.raises(StreamsepError, match="plugin install"):
        Link(memory)
