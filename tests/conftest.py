import os
import signal
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import settings

from benchmarks import material

pytest_plugins = ["tests.cli.fixtures", "tests.live.fixtures"]

# What a command prints must not depend on which test happened to compile a kernel first.
os.environ["STREAMSEP_COMPILE_QUIETLY"] = "1"

# A shell starts its background jobs deaf to Ctrl-C, which some tests press.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


class Song(NamedTuple):
    vocals: np.ndarray
    accompaniment: np.ndarray
    sample_rate: int

    @property
    def mix(self):
        return self.vocals + self.accompaniment

    def sdr_db(self, estimated_vocals):
        return 10 * np.log10(np.sum(self.vocals**2) / np.sum((self.vocals - estimated_vocals) ** 2))


@pytest.fixture(scope="session")
def song():
    """Six seconds of a real stereo song, with its true stems."""
    return Song(*material.true_stems(), material.SAMPLE_RATE)


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the recordings in ../shared/data")
    return folder


def pytest_configure(config):
    """Tests that drive other programs mostly wait, so they run only when named, or with `-m real_host`."""
    if config.args_source is not pytest.Config.ArgsSource.ARGS and not config.option.markexpr:
        config.option.markexpr = "not real_host"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "audio_programs" in item.fixturenames:
            item.add_marker(pytest.mark.real_host)


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs on up to four cores. A few named tests are quicker in one process."""
    if config.args_source is pytest.Config.ArgsSource.ARGS:
        return 0
    return min(os.cpu_count() or 1, 4)


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("STREAMSEP_FORBID_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nSTREAMSEP_FORBID_SKIPS is set, so the skipped tests fail this run")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
