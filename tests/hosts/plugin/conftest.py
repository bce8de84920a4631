import sys

import pytest

from streamsep.hosts.plugin.installation import install
from streamsep.hosts.plugin.splitter import compile_kernels
from tests.hosts.plugin.vst3_host import Plugin


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the tests' host needs Linux")
    compile_kernels()
    return install(tmp_path_factory.mktemp("plug-ins, für alle"))


@pytest.fixture(scope="module")
def plugin(bundle):
    """One for all of a module's tests, since an engine takes a second to start."""
    with Plugin(bundle) as plugin:
        yield plugin


@pytest.fixture
def with_python(bundle, tmp_path, monkeypatch):
    """Installs another bundle, whose Python is `tmp_path`/python: a shell script, or gone."""

    def install_for(script=None):
        python = tmp_path / "python"
        if script is not None:
            python.write_text(f"#!/bin/sh\n{script}\n")
            python.chmod(0o700)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "executable", str(python))
            return install(tmp_path)

    return install_for


@pytest.fixture(scope="session")
def music(song):
    """A second in which somebody sings."""
    return song.mix[:, : song.sample_rate] / 2
