"""The options and value types that commands share. Imports nothing heavy, so that --help stays fast."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from streamsep.files.formats import FORMATS
from streamsep.jobs.job import STEM_SYNONYMS, STEMS
from streamsep.levels import MAX_LEVEL
from streamsep.methods import METHODS
from streamsep.strength import MAX_STRENGTH, MIN_STRENGTH, check_strength

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def seconds(text: str) -> float:
    """Read seconds, M:SS or H:MM:SS. Raises click.BadParameter."""
    try:
        parts = [float(part) for part in text.split(":", 2)]
    except ValueError:
        parts = []
    if not parts or text.lstrip().startswith("-") or not all(part >= 0 for part in parts):
        raise click.BadParameter(f"{text!r} is not a time such as 90, 12.5 or 1:30")
    return sum(part * 60**power for power, part in enumerate(reversed(parts)))


def refuse_standard_output(*outputs: Path) -> None:
    if Path("-") in outputs:
        raise click.UsageError("-o takes the name of a file; standard output is not supported")


def _kbps(text: str) -> int:
    try:
        return int(text.lower().removesuffix("bps").removesuffix("k"))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a bit rate such as 320 or 320k") from None


class _Stem(click.Choice[str]):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return super().convert(STEM_SYNONYMS.get(value, value), param, ctx)


def time_option(*names: str, help: str, default: str | None = None) -> Decorator:
    """The command gets seconds, as a float."""
    return click.option(
        *names, type=seconds, metavar="TIME", default=default, help=f"{help}, in seconds or as M:SS."
    )


def vocal_level_option(default: float | None = 0.0, default_in_words: str | None = None) -> Decorator:
    return click.option(
        "--vocal-level",
        type=click.FloatRange(0, MAX_LEVEL),
        metavar="GAIN",
        default=default,
        show_default=default_in_words or True,
        help="A linear gain: 0 removes the voice, 0.3 leaves a guide, and 1 keeps it.",
    )


def strength_option(default: float | None = 1.0, default_in_words: str | None = None) -> Decorator:
    return click.option(
        "--strength",
        type=click.FloatRange(MIN_STRENGTH, MAX_STRENGTH),
        callback=lambda _context, _option, value: value and check_strength(value),  # a range lets NaN through
        metavar="N",
        default=default,
        show_default=default_in_words or True,
        help="1 is the most faithful split; more takes more voice out, and some band with it.",
    )


def method_option(choices: Sequence[str] = METHODS, purpose: str = "How to separate") -> Decorator:
    advice = {
        "auto": "Keep auto for most music.",
        "demucs": "demucs gives the best stems, at about real time; it needs the demucs extra.",
        "hybrid": "hybrid is what plays live.",
        "online-nmf": "online-nmf is lighter and rougher.",
        "casa": "The others reproduce papers, for study.",
    }
    words = " ".join(sentence for method, sentence in advice.items() if method in choices)
    return click.option("--method", type=click.Choice(choices), default="auto", help=f"{purpose}. {words}")


def stem_option(help: str, default: str | None = None) -> Decorator:
    return click.option(
        "--stem", type=_Stem(STEMS), default=default, help=f"{help} instrumental means accompaniment."
    )


settings_option: Decorator = click.option(
    "--set", "pairs", metavar="NAME=VALUE", multiple=True, help="A setting of the method; repeatable."
)
audio_track_option: Decorator = click.option(
    "--audio-track",
    type=click.IntRange(min=1),
    metavar="N",
    help="Which sound track of a file that has several, counting from 1.",
)
duration_option = time_option("--duration", help="Take only this much")
format_option: Decorator = click.option(
    "--format", type=click.Choice(FORMATS, case_sensitive=False), default="wav", help="File format."
)
bit_depth_option: Decorator = click.option(
    "--bit-depth", type=int, help="wav: 16, 24 or 32 (float, the default). flac: 16 or 24 (default)."
)
bit_rate_option: Decorator = click.option(
    "--bit-rate", type=_kbps, metavar="KBPS", help="For the lossy formats, in kbit/s: 320 or 320k."
)
processes_option: Decorator = click.option(
    "-j", "--jobs", "processes", type=click.IntRange(min=1), metavar="N", default=1, help="Files at a time."
)
