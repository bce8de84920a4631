"""`streamsep separate`: files and folders in, stems out."""

from functools import partial
from typing import Any

import click

from streamsep.cli import options as shared
from streamsep.files.formats import FORMATS, VIDEO_FORMATS, Encoding, format_of
from streamsep.jobs.job import Request, stems_to_write
from streamsep.jobs.naming import DEFAULT_TEMPLATE


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1)
@click.option("-o", "--output", metavar="DIR", default="stems", help="The folder for the results.")
@shared.method_option()
@shared.strength_option()
@shared.settings_option
@click.option("--list-settings", is_flag=True, help="Show the settings of the method, and exit.")
@click.option("--pitch", metavar="FILE.csv", help="Use this pitch track instead of finding one.")
@shared.stem_option("Write only this stem.")
@shared.format_option
@shared.bit_depth_option
@shared.bit_rate_option
@click.option("--template", default=DEFAULT_TEMPLATE, help="Paths in DIR, from {name}, {stem} and {method}.")
@shared.audio_track_option
@shared.time_option("--start", default="0", help="Begin here")
@shared.duration_option
@click.option("--labels", is_flag=True, help="Also write the sung stretches, as labels for Audacity.")
@click.option("--plot", is_flag=True, help="Also draw the mix, the stems and the pitch track.")
@click.option("--overwrite", is_flag=True, help="Replace existing results.")
@shared.processes_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
def command(inputs: tuple[str, ...], method: str, **options: Any) -> None:
    """Split songs into vocals and accompaniment.

    Each INPUT is an audio or video file, a folder or a playlist. A rerun skips what is finished.
    """
    if options["list_settings"]:
        _list_settings(method)
        return
    if not inputs:
        raise click.UsageError("name at least one file, folder or playlist")
    if options["scheduler"] and options["processes"] > 1:
        raise click.UsageError("-j has no effect with --scheduler: the cluster's workers set the pace")

    from streamsep.cli.batch import run_batch
    from streamsep.cli.progress import say
    from streamsep.jobs.cluster import run_on_cluster
    from streamsep.jobs.planning import plan_jobs

    request = Request(
        parts=(*stems_to_write(options["stem"]), *(extra for extra in ("labels", "plot") if options[extra])),
        method=method,
        strength=options["strength"],
        settings=_settings(method, options["pairs"], options["pitch"], options["start"]),
        encoding=Encoding(options["format"], options["bit_depth"], options["bit_rate"]),
        start_s=options["start"],
        duration_s=options["duration"],
        audio_track=options["audio_track"],
        overwrite=options["overwrite"],
    )
    jobs, failures = plan_jobs(inputs, options["output"], request, options["template"])
    if options["pitch"] and len(jobs) > 1:
        raise click.UsageError("a pitch track belongs to one song, but there are several inputs")
    if format_of(output := options["output"]) in (*FORMATS, *VIDEO_FORMATS):
        say(f"Warning: {output} is taken as a folder; for one file, use `streamsep remix SONG -o {output}`")
    cluster = partial(run_on_cluster, address=options["scheduler"]) if options["scheduler"] else None
    if not run_batch(jobs, failures, options["processes"], verb="separated", cluster=cluster):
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
