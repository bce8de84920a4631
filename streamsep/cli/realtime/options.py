"""The options of the commands that play sound. Imports nothing heavy, so that --help stays fast."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from streamsep.cli.lyrics_options import encoding_option, language_option
from streamsep.cli.options import (
    Command,
    Decorator,
    audio_track_option,
    method_option,
    strength_option,
    time_option,
    vocal_level_option,
)
from streamsep.live.settings import (
    CONTROL_RANGES,
    DEFAULT_BLOCK_SIZE,
    KARAOKE_BUFFER_MS,
    Controls,
    KaraokeControls,
    Setup,
)
from streamsep.methods import STREAMING_METHODS
from streamsep.strength import KARAOKE_STRENGTH

if TYPE_CHECKING:
    from streamsep.karaoke.song import SongOptions

_FILE = click.Path(dir_okay=False, path_type=Path)


def _control(flag: str, name: str, meaning: str) -> Decorator:
    within = click.FloatRange(*CONTROL_RANGES[name])
    default = getattr(KaraokeControls, name)
    return click.option(flag, name, type=within, metavar="N", default=default, help=meaning)


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def session_options(buffer_ms: float) -> Decorator:
    return _together(
        click.option("--output", "output_device", metavar="DEV", help="Number, or part of a name."),
        vocal_level_option(),
        strength_option(KARAOKE_STRENGTH),
        _control("--key", "key", "Key change in semitones."),
        click.option("--mic", "microphone", metavar="DEV", help="A microphone to mix in."),
        _control("--mic-level", "microphone_level", "Gain of the microphone."),
        _control("--reverb", "reverb", "Reverb on the microphone."),
        click.option("--chain", metavar="EFFECTS", help='Pedalboard effects, as in "Gain(-3), Reverb()".'),
        click.option("--record", type=_FILE, metavar="FILE.wav", help="Save what is played."),
        method_option(STREAMING_METHODS),
        click.option("--sample-rate", type=int, metavar="HZ", help="Run at this rate, not the output's own."),
        click.option(
            "--block-size", default=DEFAULT_BLOCK_SIZE, metavar="N", help="Raise it if there are dropouts."
        ),
        click.option("--buffer-ms", default=buffer_ms, metavar="MS", help="Raise it if blocks are late."),
        time_option("--seconds", help="Stop after this long"),
        click.option("--stats", "stats_path", type=_FILE, metavar="FILE.json", help="Save the counts."),
        click.option("--plain", is_flag=True, help="Print status lines even on a terminal."),
    )


karaoke_options = _together(
    language_option,
    encoding_option,
    audio_track_option,
    _control("--volume", "volume", "Gain of the music."),
    click.option("--keep-loudness", is_flag=True, help="Play each song as loud as its file is."),
    _control("--lyrics-delay", "lyrics_delay_s", "Light the words this many seconds later."),
    session_options(KARAOKE_BUFFER_MS),
)


def read_options(options: dict[str, Any]) -> tuple[Setup, Controls]:
    """Sort the options that describe the sound into the fixed ones and the moving ones."""
    return _setup(options), Controls(**_fields_of(Controls, options))


def read_karaoke_options(options: dict[str, Any]) -> tuple[Setup, KaraokeControls, "SongOptions"]:
    from streamsep.karaoke.song import SongOptions

    controls = KaraokeControls(**_fields_of(KaraokeControls, options))
    return _setup(options), controls, SongOptions(**_fields_of(SongOptions, options))


def _setup(options: dict[str, Any]) -> Setup:
    if options["chain"] is not None:
        from streamsep.cli.realtime.chain_text import parse_chain

        options = options | {"chain": parse_chain(options["chain"])}
    return Setup(**_fields_of(Setup, options))


def _fields_of(kind: type, options: dict[str, Any]) -> dict[str, Any]:
    return {field.name: options[field.name] for field in fields(kind) if field.name in options}
