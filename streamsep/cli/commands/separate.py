"""`streamsep separate`: files and folders in, stems out."""

from typing import Any

import click

from streamsep.files.formats import FORMATS, Encoding
from streamsep.jobs.job import STEMS, Request, stems_to_write
from streamsep.jobs.naming import DEFAULT_TEMPLATE
from streamsep.methods import METHODS


def _seconds(text: str) -> float:
    try:
        parts = [float(part) for part in text.split(":", 2)]
    except ValueError:
        parts = []
    if not parts or "-" in text:
        raise click.BadParameter(f"{text!r} is not a time such as 90, 12.5 or 1:30")
    return sum(part * 60**power for power, part in enumerate(reversed(parts)))


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1)
@click.option("-o", "--output", metavar="DIR", default="stems", help="The folder for the results.")
@click.option("--method", type=click.Choice(METHODS), default="auto", help="How to separate.")
@click.option(
    "--set", "pairs", metavar="NAME=VALUE", multiple=True, help="A setting of the method; repeatable."
)
@click.option("--list-settings", is_flag=True, help="Show the settings of the method, and exit.")
@click.option("--pitch", metavar="FILE.csv", help="Use this pitch track instead of finding one.")
@click.option("--stem", type=click.Choice(STEMS), help="Write only this stem.")
@click.option(
    "--format", type=click.Choice(FORMATS, case_sensitive=False), default="wav", help="File format."
)
@click.option(
    "--bit-depth", type=int, help="wav: 16, 24 or 32 (float, the default). flac: 16 or 24 (default)."
)
@click.option("--bit-rate", type=int, metavar="KBPS", help="For mp3, m4a, ogg and opus, in kbit/s.")
@click.option("--template", default=DEFAULT_TEMPLATE, help="Paths in DIR, from {name}, {stem} and {method}.")
@click.option(
    "--start", type=_seconds, metavar="TIME", default="0", help="Begin here, in seconds or as M:SS."
)
@click.option("--duration", type=_seconds, metavar="TIME", help="Separate only this much.")
@click.option("--labels", is_flag=True, help="Also write the sung stretches, as labels for Audacity.")
@click.option("--plot", is_flag=True, help="Also draw the mix, the stems and the pitch track.")
@click.option("--overwrite", is_flag=True, help="Replace existing results.")
@click.option(
    "-j", "--jobs", "processes", type=click.IntRange(min=1), metavar="N", default=1, help="Files at a time."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
def command(inputs: tuple[str, ...], method: str, **options: Any) -> None:
    """Split songs into vocals and accompaniment.

    Each INPUT is an audio or video file, or a folder to search. A rerun skips what is finished.
    """
    if options["list_settings"]:
        _list_settings(method)
        return
    if not inputs:
        raise click.UsageError("name at least one file or folder")
    if options["scheduler"] and options["processes"] > 1:
        raise click.UsageError("-j has no effect with --scheduler: the cluster's workers set the pace")

    from streamsep.cli.batch import run_batch
    from streamsep.jobs.planning import plan_jobs

    request = Request(
        parts=(*stems_to_write(options["stem"]), *(extra for extra in ("labels", "plot") if options[extra])),
        method=method,
        settings=_settings(method, options["pairs"], options["pitch"], options["start"]),
        encoding=Encoding(options["format"], options["bit_depth"], options["bit_rate"]),
        start_s=options["start"],
        duration_s=options["duration"],
        overwrite=options["overwrite"],
    )
    jobs, failures = plan_jobs(inputs, options["output"], request, options["template"])
    if options["pitch"] and len(jobs) > 1:
        raise click.UsageError("a pitch track belongs to one song, but there are several inputs")
    if not run_batch(jobs, failures, options["processes"], options["scheduler"]):
        raise SystemExit(1)


def _settings(method: str, pairs: tuple[str, ...], pitch_path: str | None, start_s: float) -> dict[str, Any]:
    if not pairs and pitch_path is None:
        return {}
    from streamsep.registry import check_takes_pitch_track, parse_settings

    settings = parse_settings(method, pairs)
    if pitch_path is not None:
        check_takes_pitch_track(method)
        from streamsep.files.pitch_csv import read_pitch_csv

        times_s, f0_hz = read_pitch_csv(pitch_path)
        settings["pitch_track"] = (times_s - start_s, f0_hz)  # the file's times are those of the whole song
    return settings


def _list_settings(method: str) -> None:
    from streamsep.registry import describe_settings

    settings = describe_settings(method)
    for name, default, rule in settings:
        click.echo(f"{name}={default}\n    {rule.meaning} ({rule.allowed})")
    if not settings:
        click.echo(f"method {method!r} has no settings", err=True)
