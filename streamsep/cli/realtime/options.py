"""The options of both `live` and `karaoke`. Imports nothing heavy, so that --help stays fast."""

from pathlib import Path
from typing import Any

import click

from streamsep.cli.options import (
    Command,
    Decorator,
    method_option,
    strength_option,
    time_option,
    vocal_level_option,
)
from streamsep.live.settings import CONTROL_RANGES, DEFAULT_BLOCK_SIZE, Controls, Setup
from streamsep.methods import STREAMING_METHODS
from streamsep.strength import KARAOKE_STRENGTH

_FILE = click.Path(dir_okay=False, path_type=Path)


def _control(flag: str, name: str, meaning: str) -> Decorator:
    within = click.FloatRange(*CONTROL_RANGES[name])
    return click.option(flag, name, type=within, metavar="N", default=getattr(Controls, name), help=meaning)


def session_options(buffer_ms: float) -> Decorator:
    options = [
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
    ]

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def read_options(options: dict[str, Any]) -> tuple[Setup, Controls]:
    """Sort the options that describe the sound into the fixed ones and the moving ones."""
    if options["chain"] is not None:
        from streamsep.cli.realtime.chain_text import parse_chain

        options = options | {"chain": parse_chain(options["chain"])}
    fixed = {name: value for name, value in options.items() if name not in CONTROL_RANGES}
    return Setup(**fixed), Controls(**{name: options[name] for name in CONTROL_RANGES})
