"""The wheel that pip would build from the source distribution: with a compiler, with Zig's, and with none."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest

import streamsep
from build_backend import compilers, libraries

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
NO_COMPILER = {"CC": "no-such-compiler"}
HIDE_ZIG = "import sys; sys.modules['ziglang'] = None"


def python(code, folder, **environment):
    command = [sys.executable, "-B", "-c", code]
    # Its own session keeps the build's warnings off the terminal that runs the tests.
    result = subprocess.run(
        command,
        cwd=folder,
        input="",
        env=os.environ | environment,
        capture_output=True,
        text=True,
        start_new_session=True,
    )
    assert result.returncode == 0, result.stderr
    return result


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    source, output = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("sdist")
    for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(PROJECT / name, source)
    for name in ("build_backend", "plugins", "streamsep"):
        shutil.copytree(PROJECT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    python(f"import build_backend; build_backend.build_sdist({str(output)!r})", source)
    (archive,) = output.iterdir()
    return archive


@pytest.fixture
def source(sdist, tmp_path):
    with tarfile.open(sdist) as archive:
        assert not [name for name in archive.getnames() if ".vst3" in name or name.endswith(".so")]
        archive.extractall(tmp_path / "source", filter="data")
    return next((tmp_path / "source").iterdir())


def build_wheel(source, prelude="", **environment):
    """Returns what the backend asked for, the folder that the wheel was unpacked in, and the build's log."""
    code = f"""{prelude}
import build_backend, pathlib
pathlib.Path("requires.txt").write_text("\\n".join(build_backend.get_requires_for_build_wheel()))
build_backend.build_wheel("wheel")
"""
    log = python(code, source, **environment).stderr
    (wheel,) = (source / "wheel").iterdir()
    assert wheel.name.startswith(f"streamsep-{streamsep.__version__}-py3-none-")
    assert not wheel.stem.endswith("-any")
    site = source.parent / "site packages"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    return (source / "requires.txt").read_text().splitlines(), site, log


def use_an_effect(site):
    installed = sorted(site.rglob("*"))
    location, line = python(USE_AN_EFFECT, Path(__file__).parent, PYTHONPATH=str(site)).stdout.splitlines()
    assert Path(location).is_relative_to(site)
    assert sorted(site.rglob("*")) == installed, "site-packages may be read-only"
    return line


def holds_every_library(folder):
    return all((folder / library.file).is_file() for library in libraries.LIBRARIES)


def install_the_plugin(site):
    """Returns what the installed plugin says of its engine, or the error."""
    code = f"""
import pathlib, pedalboard, streamsep
from streamsep.hosts.plugin.installation import install
try:
    print(pedalboard.load_plugin(str(install(pathlib.Path({str(site.parent)!r})))).engine)
except streamsep.StreamsepError as error:
    print(error)
"""
    return python(code, site.parent, PYTHONPATH=str(site)).stdout.strip()


def test_with_a_compiler_zig_is_not_asked_for(source):
    if not shutil.which((sysconfig.get_config_var("CC") or "cl").split()[0]):
        pytest.skip("needs a C compiler")
    requirements, site, _ = build_wheel(source, HIDE_ZIG)
    assert requirements == []
    assert install_the_plugin(site) == "Idle"
    assert holds_every_library(site)
    assert use_an_effect(site) == "[2. 2. 2.]"


def test_with_no_compiler_zig_is_asked_for_and_builds_everything(source):
    requirements, site, _ = build_wheel(source, **NO_COMPILER)
    assert requirements == [compilers.ZIG_REQUIREMENT]
    assert install_the_plugin(site) == "Idle"
    assert holds_every_library(site)
    assert use_an_effect(site) == "[2. 2. 2.]"


def test_with_neither_it_installs_and_says_what_is_missing(source):
    _, site, log = build_wheel(source, HIDE_ZIG, **NO_COMPILER)
    assert "could not be built" in log
    assert "ziglang package is not installed" in log
    assert "install a C compiler" in use_an_effect(site)
    assert "install a C compiler" in install_the_plugin(site)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_the_warning_reaches_the_terminal_though_the_installer_hides_the_output(source):
    build = f"{HIDE_ZIG}; sys.argv = ['setup.py', 'build_ext']; import setup"
    installer = (
        f"import subprocess, sys; subprocess.run([sys.executable, '-c', {build!r}], capture_output=True)"
    )
    terminal = f"import pty, sys; pty.spawn([sys.executable, '-c', {installer!r}])"
    assert "could not be built" in python(terminal, source, **NO_COMPILER).stdout


@pytest.mark.parametrize(
    ("system", "machine", "python_platform", "target", "plugin", "plain"),
    [
        ("win32", "ARM64", "win-amd64", "x86_64-windows-gnu", "x.vst3", "libx.dll"),
        (
            "darwin",
            "arm64",
            "macosx-11-universal2",
            "aarch64-macos.11.0",
            "x.vst3/Contents/MacOS/x",
            "libx.dylib",
        ),
    ],
)
def test_other_systems_get_their_target_and_layout(
    monkeypatch, system, machine, python_platform, target, plugin, plain
):
    monkeypatch.setattr("sys.platform", system)
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("sysconfig.get_platform", lambda: python_platform)
    assert compilers.zig_target() == target
    assert libraries.vst3_plugin("c", "package", "x").file == Path("package", plugin)
    bundled = {"win32": "x86_64-win/x.vst3", "darwin": "MacOS/x"}[system]
    assert libraries.vst3_bundle("c", "package", "x").file == Path("package/x.vst3/Contents", bundled)
    assert libraries.plain_library("c", "package", "x").file == Path("package", plain)
