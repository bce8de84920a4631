"""Programs and scripts written for commit 79789a5 keep working: names and flags are only ever added."""

import json
from pathlib import Path

import pytest

from streamsep.registry import describe_settings
from tests.released.describing import commands, flags, public_names

STORED = Path(__file__).with_name("stored")
NAMES, FLAGS, SETTINGS = (
    json.loads((STORED / f"{name}.json").read_text()) for name in ("names", "flags", "settings")
)
# One default differs on purpose, for less delay. A buffer that a caller names means what it did.
FLAGS["live --buffer-ms"]["default"] = 20.0
next(each for each in NAMES["LiveSeparator"] if each[0] == "buffer_ms")[2] = "20.0"


@pytest.fixture(scope="module")
def names_today():
    return public_names()


@pytest.fixture(scope="module")
def flags_today():
    return {name: flags(command) for name, command in commands().items()}


@pytest.mark.parametrize("name", NAMES)
def test_a_name_takes_the_arguments_that_it_took(names_today, name):
    released, today = NAMES[name], names_today[name]
    if released is None:
        assert today is None
        return
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert today[: len(positional)] == positional
    assert [each for each in released if each not in today] == []
    added = [each for each in today if each not in released]
    assert [name for name, kind, default in added if default is None and not kind.startswith("VAR")] == []


@pytest.mark.parametrize("spelling", FLAGS)
def test_a_flag_takes_the_values_that_it_took(flags_today, spelling):
    command, flag = spelling.split(" ", 1)
    released, today = FLAGS[spelling], flags_today[command][flag]
    assert today["values"] in (released["values"], -1)
    assert today["required"] <= released["required"]
    assert today["repeatable"] >= released["repeatable"]
    assert set(today["choices"]) >= set(released["choices"]) or not today["choices"]
    assert today["default"] == released["default"]
    if released["limits"] and today["limits"]:
        assert today["limits"][0] <= released["limits"][0]
        assert (today["limits"][1:] or [float("inf")]) >= (released["limits"][1:] or [float("inf")])


def test_no_command_needs_anything_new(flags_today):
    released_commands = {spelling.split()[0] for spelling in FLAGS}
    needed = {
        f"{command} {flag}"
        for command in released_commands
        for flag, takes in flags_today[command].items()
        if takes["required"]
    }
    assert needed <= set(FLAGS)


@pytest.mark.parametrize("method", SETTINGS)
def test_a_method_keeps_its_settings_and_their_defaults(method):
    """A receipt records only what differs from the defaults."""
    today = {name: default for name, default, _ in describe_settings(method)}
    assert today.items() >= SETTINGS[method].items()
