"""Kernels in a fresh process, from a copy of the package that has never compiled anything."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import streamsep

KERNEL = """
from streamsep.dsp.jit import kernel

@kernel
def double(number):
    return 2 * number
"""
USE = "from streamsep.dsp.trial import double; print(double(2), double(2.5))"


@pytest.fixture
def install(tmp_path):
    package = tmp_path / "site-packages" / "streamsep"
    shutil.copytree(Path(streamsep.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "dsp" / "trial.py").write_text(KERNEL)
    (tmp_path / "tmp").mkdir()
    return package


def messages(install, home=os.devnull):
    top = install.parents[1]
    environment = {"HOME": str(home), "TMPDIR": str(top / "tmp"), "PYTHONPATH": str(install.parent)}
    result = subprocess.run(
        [sys.executable, "-c", USE], cwd=top, env=environment, capture_output=True, text=True
    )
    assert result.stdout == "4 5.0\n", result.stderr
    return result.stderr.splitlines()


def forbid_cache(install):
    """Permissions do not stop root, but a file in the folder's place stops everyone."""
    (install / "dsp" / "__pycache__").touch()


def test_only_the_first_run_says_that_it_compiles_and_for_how_long(install):
    (line,) = messages(install)
    assert "Compiling" in line
    assert "seconds" in line
    assert messages(install) == []


@pytest.mark.skipif(sys.platform == "win32", reason="would use the real cache folder")
def test_an_installed_package_is_left_as_pip_can_remove_it(install, tmp_path):
    assert len(messages(install, home=tmp_path / "home")) == 1
    assert messages(install, home=tmp_path / "home") == []
    assert not list(install.rglob("*.nbi"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_a_read_only_install_with_no_home_caches_in_the_temporary_folder(install, tmp_path):
    forbid_cache(install)
    assert len(messages(install)) == 1
    (folder,) = (tmp_path / "tmp").iterdir()
    assert list(folder.rglob("trial.double-*.nbi"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_with_no_safe_place_for_a_cache_it_runs_and_says_how_to_give_it_one(install, tmp_path):
    forbid_cache(install)
    open_to_all = tmp_path / "tmp" / f"streamsep-kernels-{os.getuid()}"
    open_to_all.mkdir()
    open_to_all.chmod(0o777)
    (line,) = messages(install)
    assert "NUMBA_CACHE_DIR" in line
    assert not list(open_to_all.iterdir())
