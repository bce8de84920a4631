"""What holds for the package as a whole."""

import re
import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner

import streamsep
from streamsep.cli.main import main

PACKAGE = Path(streamsep.__file__).parent
ENGINE_PAGE = Path(__file__).parents[1] / "docs" / "engine.md"


def test_the_command_prints_the_version():
    assert re.match(r"\d+\.\d+\.\d+", streamsep.__version__)
    assert CliRunner().invoke(main, ["--version"]).output.split()[-1] == streamsep.__version__


@pytest.mark.parametrize("category", [DeprecationWarning, PendingDeprecationWarning, FutureWarning])
def test_a_deprecated_call_of_ours_fails_its_test(category):
    with pytest.raises(category):
        warnings.warn_explicit("old", category, "decoding.py", 1, module="streamsep.files.decoding")
