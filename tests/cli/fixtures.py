from functools import partial

import pytest
from click.testing import CliRunner

from streamsep.cli.main import main


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs `streamsep` in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)
    # The command limits threads through the environment, which must not outlast the test.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        monkeypatch.setenv(name, "2")

    def run(*arguments, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def separate(cli):
    return partial(cli, "separate")
