"""`streamsep remix`: songs or videos in, the same out with another vocal level, key or voice."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from streamsep.cli import options as shared
from streamsep.cli.lyrics_options import encoding_option, language_option
from streamsep.files.formats import FORMATS, VIDEO_FORMATS, format_of
from streamsep.jobs.finding import is_collection, is_folder
from streamsep.strength import KARAOKE_STRENGTH

if TYPE_CHECKING:
    from streamsep.jobs.remix_job import RemixJob, RemixRequest

_FORMATS = (*FORMATS, *VIDEO_FORMATS)


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    metavar="FILE|DIR",
    required=True,
    help="For one song, a file, whose extension sets the format. For more, a folder.",
)
@click.option(
    "--lyrics",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="Make a karaoke video with these words. Plain ones are aligned first.",
)
@language_option
@encoding_option
@shared.vocal_level_option(None, "0, or 1 if the voice is shifted")
@click.option("--key", type=float, metavar="N", default=0, help="Key change in semitones, -12 to 12.")
@click.option("--vocal-shift", type=float, metavar="N", help="Move the voice alone by N semitones more.")
@click.option(
    "--formant-shift",
    type=float,
    metavar="N",
    show_default="as --vocal-shift",
    help="Move the voice's formants by N semitones; 0 keeps its character.",
)
@shared.method_option()
@shared.strength_option(None, f"{KARAOKE_STRENGTH:g}, or 1 if the voice is shifted or raised")
@shared.settings_option
@shared.audio_track_option
@shared.duration_option
@click.option(
    "--format",
    type=click.Choice(_FORMATS, case_sensitive=False),
    show_default="that of each input",
    help="Of the files in DIR.",
)
@shared.bit_depth_option
@shared.bit_rate_option
@click.option("--overwrite", is_flag=True, help="Replace existing results.")
@shared.processes_option
def command(inputs: tuple[str, ...], output: str, format: str | None, processes: int, **options: Any) -> None:
    """Write a karaoke file, or change the key or the voice.

    Each INPUT is an audio or video file, a folder or a playlist. Written as .mp4 or .mkv, a video keeps its
    picture, and with --lyrics any song becomes a karaoke video. A rerun into a folder skips what is finished.
    """
    names_file = format_of(output) in _FORMATS
    if options["lyrics"]:
        if len(inputs) > 1 or is_collection(inputs[0]):
            raise click.UsageError("--lyrics holds the words of one song; name one")
        format = format or (format_of(output) if names_file else None)
        if format not in (None, *VIDEO_FORMATS):
            raise click.UsageError(f"--lyrics makes a video, so the format must be mp4 or mkv, not {format}")
    elif options["language"] or options["encoding"]:
        raise click.UsageError("--language and --encoding describe --lyrics, which is missing")
    if len(inputs) > 1 or is_collection(inputs[0]):
        if names_file and not is_folder(output):
            raise click.UsageError(f"{output}: several songs need a folder; --format sets their format")
    elif names_file:
        if format not in (None, format_of(output)):
            raise click.UsageError(f"{output}: its extension sets the format, and is not {format}")
        _remix_one(inputs[0], output, options)
        return
    elif not (format or is_folder(output) or output.endswith(("/", "\\"))):
        raise click.UsageError(
            f"{output}: the name must end in one of .{', .'.join(_FORMATS)}, or be a folder"
        )

    from streamsep.cli.batch import run_batch
    from streamsep.jobs.remix_job import plan_remixes

    request = _request(options)
    format = format or ("mp4" if options["lyrics"] else None)
    if format:
        request.encoding(format)  # wrong usage, rather than a failure of every song
    jobs, failures = plan_remixes(inputs, output, request, format)
    if not run_batch([_with_lyrics(job, options) for job in jobs], failures, processes, verb="remixed"):
        raise SystemExit(1)


def _with_lyrics(job: "RemixJob", options: dict[str, Any]) -> "RemixJob":
    if not options["lyrics"]:
        return job
    from streamsep.karaoke.video.job import KaraokeVideoJob

    return KaraokeVideoJob(
        job.source, job.output, job.request, options["lyrics"], options["language"], options["encoding"]
    )


def _request(options: dict[str, Any]) -> "RemixRequest":
    from streamsep.jobs.remix import Remix
    from streamsep.jobs.remix_job import RemixRequest
    from streamsep.registry import parse_settings

    level, vocal_shift, formant_shift = (
        options[name] for name in ("vocal_level", "vocal_shift", "formant_shift")
    )
    shifts_voice = vocal_shift is not None or formant_shift is not None
    if shifts_voice and level == 0:
        raise click.UsageError("--vocal-level 0 leaves no voice to shift")
    # What more strength takes from the band would be shifted or raised along with the voice.
    usual_strength = 1.0 if shifts_voice or (level or 0) > 1 else KARAOKE_STRENGTH
    return RemixRequest(
        remix=Remix(
            vocal_level=float(shifts_voice) if level is None else level,
            key=options["key"],
            vocal_shift=vocal_shift or 0.0,
            formant_shift=(vocal_shift or 0.0) if formant_shift is None else formant_shift,
            method=options["method"],
            strength=options["strength"] or usual_strength,
            settings=parse_settings(options["method"], options["pairs"]),
        ),
        bit_depth=options["bit_depth"],
        bit_rate_kbps=options["bit_rate"],
        duration_s=options["duration"],
        audio_track=options["audio_track"],
        overwrite=options["overwrite"],
    )


def _remix_one(song: str, output: str, options: dict[str, Any]) -> None:
    from streamsep.cli.progress import progress_bar, say
    from streamsep.cli.signals import terminate_as_interrupt
    from streamsep.files.atomic import check_output
    from streamsep.jobs.remix_job import RemixJob

    request = _request(options)
    request.encoding(format_of(output))  # wrong usage comes before what is wrong with a file
    job = _with_lyrics(RemixJob(song, Path(output), request), options)
    check_output(output, song, *job.other_inputs, overwrite=request.overwrite)
    with terminate_as_interrupt(), progress_bar(Path(song).name) as advance:
        done = job.run(advance)
    for note in done.notes:
        say(note)
    say(f"Wrote {output}")
