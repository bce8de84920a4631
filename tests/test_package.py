"""What holds for the package as a whole."""

import ast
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


def layers():
    """The package's folders from top to bottom, as the engine's page lists them."""
    listing = ENGINE_PAGE.read_text("utf-8").partition("\nstreamsep/\n")[2]
    return re.findall(r"^  (\w+)/ ", listing, re.MULTILINE)


def imports_of(path):
    """The first name after `streamsep` in each import, wherever in the file it stands."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (module.split(".")[1] for module in modules if module.startswith("streamsep."))


def test_the_engine_page_lists_every_folder():
    assert sorted(layers()) == sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))


def folders_reached(path, seen):
    """A module at the top of the package has no place in the list, so it counts as what it imports."""
    for name in set(imports_of(path)) - seen:
        seen.add(name)
        if (PACKAGE / name).is_dir():
            yield name
        elif (PACKAGE / f"{name}.py").is_file():
            yield from folders_reached(PACKAGE / f"{name}.py", seen)


def test_imports_point_down_the_list():
    order = layers()
    upward = [
        f"{path.relative_to(PACKAGE)} imports {reached}"
        for depth, folder in enumerate(order)
        for path in (PACKAGE / folder).rglob("*.py")
        for reached in folders_reached(path, set())
        if reached in order[:depth]
    ]
    assert upward == []
