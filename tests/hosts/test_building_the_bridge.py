"""The wheel that pip would build from the source distribution, with a compiler and without."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
USE_AN_EFFECT = """
import numpy, streamsep
from toy_effects import LateGain
print(streamsep.__file__)
try:
    print(LateGain(2.0)(numpy.ones(3), 44100))
except streamsep.StreamsepError as error:
    print(error)
"""


def python(code, folder, **environment):
    command = [sys.executable, "-B", "-c", code]
    result = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def build(kind, source, output, **environment):
    python(
        f"import setuptools.build_meta as backend; backend.build_{kind}({str(output)!r})",
        source,
        **environment,
    )
    (product,) = output.iterdir()
    return product


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(PROJECT / name, source)
    for name in ("plugins", "streamsep"):
        shutil.copytree(PROJECT / name, source / name, ignore=shutil.ignore_patterns("__pycache__", "*-info"))
    return build("sdist", source, tmp_path_factory.mktemp("sdist"))


def install_and_use(sdist, folder, **environment):
    with tarfile.open(sdist) as archive:
        assert not [name for name in archive.getnames() if ".vst3" in name]
        archive.extractall(folder / "source", filter="data")
    wheel = build("wheel", next((folder / "source").iterdir()), folder / "wheel", **environment)
    assert "-py3-none-" in wheel.name
    site = folder / "site packages"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    installed = sorted(site.rglob("*"))
    location, *lines = python(USE_AN_EFFECT, Path(__file__).parent, PYTHONPATH=str(site)).splitlines()
    assert Path(location).is_relative_to(site)
    assert sorted(site.rglob("*")) == installed, "site-packages may be read-only"
    return lines


def test_the_wheel_holds_a_working_bridge(sdist, tmp_path):
    assert install_and_use(sdist, tmp_path) == ["[2. 2. 2.]"]


def test_with_no_compiler_it_installs_and_says_what_is_missing(sdist, tmp_path):
    (line,) = install_and_use(sdist, tmp_path, CC=str(tmp_path / "no-such-compiler"))
    assert "install a C compiler" in line
