"""`streamsep instruments`: a song in, one file for each pitched instrument out."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from streamsep.cli import options as shared
from streamsep.files.formats import Encoding

if TYPE_CHECKING:
    from streamsep.jobs.instrument_stems import Plan, SongFile
    from streamsep.papers.instruments.settings import Settings

Answer = tuple[float | None, int]


def _parse_answers(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> list[Answer]:
    answers = []
    for text in texts:
        start, equals, count = text.rpartition("=")
        try:
            answers.append((shared.seconds(start) if equals else None, int(count)))
        except (ValueError, click.BadParameter):
            raise click.BadParameter(
                f"{text!r} is not a count, or TIME=count as in 12.5=2 or 1:30=2"
            ) from None
    return answers


@click.command()
@click.argument("path", metavar="SONG", required=False)
@click.option("-o", "--output", metavar="DIR", default="stems", help="The folder for the results.")
@click.option("--count", type=int, metavar="N", help="The song has N instruments; ask nothing.")
@click.option(
    "--answer",
    "answers",
    metavar="[START=]N",
    multiple=True,
    callback=_parse_answers,
    help="N instruments play from START (seconds or M:SS), or in the dialogue's next excerpt; repeatable.",
)
@click.option("--load", metavar="FILE.json", help="Extract these saved instruments; ask nothing.")
@click.option("--save", metavar="FILE.json", help="Save the instruments, for --load.")
@click.option("--questions", type=click.IntRange(min=1), default=3, help="Excerpts in the dialogue.")
@click.option("--device", metavar="DEV", help="Play the excerpts here: a number, or part of a name.")
@click.option("--set", "pairs", metavar="NAME=VALUE", multiple=True, help="A setting; repeatable.")
@click.option("--list-settings", is_flag=True, help="Show the settings, and exit.")
@shared.audio_track_option
@shared.duration_option
@shared.format_option
@shared.bit_depth_option
@shared.bit_rate_option
@click.option("--overwrite", is_flag=True, help="Replace existing results.")
def command(path: str | None, **options: Any) -> None:
    """Split a song into its pitched instruments and a residual.

    It does not give drums and bass stems: it tells a few instruments apart by their harmonics, and drums stay
    in the residual. For the voice, use `separate`.

    Without --count, --answer or --load, it plays short excerpts and asks how many instruments are in each.
    """
    from streamsep.papers.instruments.settings import Settings

    settings = Settings(**Settings.parse(options["pairs"]))
    if options["list_settings"]:
        for name, rule in settings.rules().items():
            click.echo(f"{name}={getattr(settings, name)}\n    {rule.meaning} ({rule.allowed})")
        return
    if path is None:
        raise click.UsageError("name a song")
    if (options["count"] is not None) + bool(options["answers"]) + (options["load"] is not None) > 1:
        raise click.UsageError("give only one of --count, --answer and --load")

    from streamsep.cli.progress import progress_bar, say
    from streamsep.cli.signals import terminate_as_interrupt
    from streamsep.files.instrument_file import save_instruments
    from streamsep.jobs.instrument_stems import SongFile, earlier_stems, stem_folder, write_stems

    encoding = Encoding(options["format"], options["bit_depth"], options["bit_rate"])
    song, folder = (
        SongFile(path, options["audio_track"], options["duration"]),
        stem_folder(path, options["output"]),
    )
    earlier = earlier_stems(folder, encoding)
    _protect([*earlier, options["save"]], [path, options["load"]], options["overwrite"])
    plan = _plan(song, settings, options)
    if options["save"]:
        save_instruments(options["save"], plan.instruments)
        say(f"Wrote {options['save']}")
    with terminate_as_interrupt(), progress_bar(Path(path).name) as song.progress:
        written, notes = write_stems(song, plan, folder, encoding)
    for note in notes:
        say(note)
    if len(plan.instruments) < plan.stems:
        say(f"{path}: found notes for only {len(plan.instruments)} of {plan.stems}; the others are silent")
    for stale in sorted(set(earlier) - set(written)):
        say(f"{stale}: is from an earlier run, and was kept")
    say(f"Wrote, in {folder}: {plan.stems} instrument(s) and the residual")


def _protect(outputs: list[Any], inputs: list[Any], overwrite: bool) -> None:
    """Refuse before any question is asked. Both lists hold paths, and None for an absent option."""
    from streamsep.files.atomic import check_output

    for output in filter(None, outputs):
        check_output(output, *filter(None, inputs), overwrite=overwrite)


def _plan(song: "SongFile", settings: "Settings", options: dict[str, Any]) -> "Plan":
    from streamsep.cli.progress import progress_bar
    from streamsep.jobs.instrument_stems import plan_extraction

    if options["count"] is not None or options["load"] is not None:
        with progress_bar("Learning") as song.progress:
            return plan_extraction(song, settings, count=options["count"], load=options["load"])
    if options["answers"]:
        answers = _place_answers(song, options["answers"], settings)
    else:
        from streamsep.cli.instrument_dialogue import interview

        answers = interview(song, options["questions"], options["device"], settings)
    return plan_extraction(song, settings, answers=answers)


def _place_answers(song: "SongFile", answers: list[Answer], settings: "Settings") -> dict[float, int]:
    """Give each answer that has no start the next of the dialogue's excerpts."""
    from streamsep.papers.instruments.questions import choose_excerpts

    unplaced = sum(start_s is None for start_s, _ in answers)
    starts_s = choose_excerpts(song, settings) if unplaced else []
    if unplaced > len(starts_s):
        raise click.UsageError(
            f"there are {unplaced} answers, but only {len(starts_s)} excerpt(s) to ask about"
        )
    return {starts_s.pop(0) if start_s is None else start_s: count for start_s, count in answers}
