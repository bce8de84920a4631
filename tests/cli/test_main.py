"""What the program does for every command."""

import errno

import click
import pytest

from streamsep.cli.main import main
from streamsep.errors import OUT_OF_MEMORY
from tests.files.media_files import small_song

ESCAPE = "\x1b]0;title\x07\x1b[2J"


def options_named(flag):
    context = click.Context(main)
    options = {name: main.get_command(context, name).params for name in main.list_commands(context)}
    return {name: option for name in options for option in options[name] if flag in option.opts}


@pytest.mark.parametrize(("typed", "meant"), [("seperate", "separate"), ("KAREOKE", "karaoke")])
def test_a_misspelt_command_gets_the_nearest(cli, typed, meant):
    assert f"Did you mean '{meant}'?" in cli(typed, status=2).stderr


def test_help_says_what_to_choose_and_what_not_to_expect(cli):
    assert "Commands:" in cli(status=2).stderr.splitlines()
    choices = [option for option in options_named("--method").values() if not option.multiple]
    assert {"Keep auto" in option.help for option in choices} == {True}
    assert "does not give drums and bass" in cli("instruments", "--help").stdout


def test_the_vocal_level_has_one_range():
    ranges = {
        name: (option.type.min, option.type.max) for name, option in options_named("--vocal-level").items()
    }
    assert ranges.keys() >= {"karaoke", "live", "remix"}
    assert set(ranges.values()) == {(0, 100)}


@pytest.mark.parametrize("flag", ["--start", "--duration", "--seconds"])
def test_a_time_is_written_one_way(flag):
    options = options_named(flag).values()
    read = {tuple(option.type(text) for text in ("90", "1:30.5", "1:02:03")) for option in options}
    assert read == {(90, 90.5, 3723)}


def test_a_bit_rate_may_end_in_k():
    options = options_named("--bit-rate").values()
    assert {option.type(text) for option in options for text in ("320", "320k", "320K", "320kbps")} == {320}


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("separate {}.wav --method online-nmf", 0),
        ("separate {}.wav {}.mp3 --method online-nmf", 1),
        ("remix {}.wav -o {}.flac --vocal-level 1", 0),
        ("remix {}.wav -o {}.xyz", 2),
        ("remix {}.mp3 -o out.wav", 1),
        ("pitch {}.wav {} -o out.csv", 2),
        ("instruments {}.mp3 --count 1", 1),
        ("align {}.wav {}.txt -o out.lrc", 1),
        ("--{}", 2),
    ],
)
def test_escape_codes_in_a_name_never_reach_the_terminal(cli, tmp_path, monkeypatch, arguments, status):
    monkeypatch.setattr("click.utils.should_strip_ansi", lambda *_: False)
    small_song(tmp_path / f"{ESCAPE}.wav")
    shown = cli(*arguments.replace("{}", ESCAPE).split(), status=status).output
    assert "]0;title" in shown
    assert not {"\x1b", "\x07"} & set(shown)


@pytest.mark.parametrize("command", ["separate", "remix -o out.wav", "pitch -o out.csv"])
@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        ImportError("libllvm.so: failed to map segment from shared object"),
    ],
    ids=repr,
)
def test_running_out_of_memory_gives_one_line(cli, tmp_path, monkeypatch, command, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("streamsep.files.reading.AudioReader.blocks", fail)
    (line,) = cli(*command.split(), small_song(tmp_path / "a.wav"), status=1).stderr.splitlines()
    assert line.endswith(OUT_OF_MEMORY)
    assert [path.name for path in tmp_path.iterdir()] == ["a.wav"]
