"""Pedalboard as a plain JUCE host, in an environment that holds it and NumPy, and not streamsep."""

import importlib.metadata
import subprocess
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest

from tests.hosts.engine_reference import engine_stems

pytestmark = pytest.mark.real_host

LOAD = """
import importlib.util, pathlib, sys, numpy, pedalboard
assert importlib.util.find_spec("streamsep") is None
music, project = numpy.load("music.npy"), pathlib.Path("project")
plugin = pedalboard.load_plugin(sys.argv[1])
"""


@pytest.fixture
def juce(tmp_path, music):
    """Runs code in a new process. Returns what it printed, and its `results`."""
    venv.create(tmp_path / "host", symlinks=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": tmp_path / "host"}))
    for package in map(importlib.metadata.distribution, ["numpy", "pedalboard"]):
        for name in {file.parts[0] for file in package.files} - {".."}:
            (site / name).symlink_to(package.locate_file(name))
    np.save(tmp_path / "music.npy", music)

    def run(bundle, code):
        script = f"{LOAD}\n{code}\nnumpy.savez('results.npz', *results)"
        command = [tmp_path / "host/bin/python", "-I", "-c", script, bundle]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        with np.load(tmp_path / "results.npz") as results:
            return done.stdout + done.stderr, list(results.values())

    return run


def test_it_renders_what_the_engine_gives_before_and_after_saving(juce, bundle, music):
    save = """
results = [plugin(music[:1], 48000, buffer_size=100), plugin(music, 44100)]
plugin.strength, plugin.vocal_level = 5.5, 50
project.write_bytes(plugin.raw_state)
"""
    _, (mono, stereo) = juce(bundle, save)
    np.testing.assert_allclose(stereo, engine_stems(music)[1], atol=1e-4)
    np.testing.assert_allclose(mono, engine_stems(music[:1], 48000)[1], atol=1e-4)

    reload = """
plugin.raw_state = project.read_bytes()
print(plugin.strength, plugin.vocal_level)
plugin.reset()  # or Pedalboard counts the sound that it probed the plugin with against the latency
chunks = numpy.split(numpy.pad(music, ((0, 0), (0, 9482))), [100, 1000, 20000], axis=1)
results = [numpy.hstack([plugin(chunk, 44100, 65536, reset=False) for chunk in chunks])]
"""
    printed, (reloaded,) = juce(bundle, reload)
    assert printed == "5.5 50.0\n"
    vocals, accompaniment = engine_stems(music, strength=5.5)
    np.testing.assert_allclose(reloaded, accompaniment + vocals / 2, atol=1e-4)


def test_loading_starts_no_process(juce, with_python, tmp_path):
    printed, _ = juce(with_python(f"touch {tmp_path}/started"), "import time; time.sleep(0.3); results = []")
    assert printed == ""
    assert not (tmp_path / "started").exists()


def test_with_its_python_gone_it_says_so_and_does_not_render_the_voice(juce, with_python):
    printed, (result,) = juce(with_python(), "print(plugin.engine); results = [plugin(music, 44100)]")
    assert printed.startswith("No engine\nstreamsep: the render failed")
    assert not result.any()
