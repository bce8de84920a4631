"""`streamsep align`: timed words from songs and their lyrics."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from streamsep.cli.lyrics_options import encoding_option, language_option
from streamsep.cli.options import (
    audio_track_option,
    duration_option,
    method_option,
    processes_option,
    refuse_standard_output,
)
from streamsep.methods import METHODS

_PATH = click.Path(path_type=Path, readable=False)


@click.command("align")
@click.argument("song", type=_PATH)
@click.argument("others", metavar="[LYRICS | SONG...]", nargs=-1, type=_PATH)
@click.option(
    "-o",
    "--output",
    "outputs",
    required=True,
    multiple=True,
    type=_PATH,
    metavar="FILE|DIR",
    help="A file to write: .lrc, .ass, .srt, .json or .txt (UltraStar); may be repeated. "
    "For several songs, a folder.",
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(("lrc", "ass", "srt", "json", "txt"), case_sensitive=False),
    multiple=True,
    help="What to write into a folder; may be repeated.  [default: lrc]",
)
@click.option("--word-times", is_flag=True, help="Time each word in LRC, and not only each line.")
@language_option
@encoding_option
@method_option((*METHODS, "none"), "How to separate the voice first; none is for a voice alone")
@audio_track_option
@duration_option
@click.option("--overwrite", is_flag=True, help="Replace existing results.")
@processes_option
def command(
    song: Path,
    others: tuple[Path, ...],
    outputs: tuple[Path, ...],
    formats: tuple[str, ...],
    overwrite: bool,
    processes: int,
    **settings: Any,
) -> None:
    """Find when each word of a song's lyrics is sung.

    LYRICS is plain text, LRC, SRT, WebVTT, ASS or an UltraStar song. Without it, they are looked for in
    song.txt beside song.mp3, in the song's tags, and in song.lrc and its like.

    SONG may be a folder or a playlist. A rerun then skips what is finished.
    """
    from streamsep.jobs.finding import MEDIA_EXTENSIONS, is_collection, is_folder

    refuse_standard_output(*outputs)
    into_folder = bool(formats) or all(is_folder(output) or not output.suffix for output in outputs)
    all_are_songs = all(is_collection(path) or path.suffix.lower() in MEDIA_EXTENSIONS for path in others)
    if is_collection(song) or len(others) > 1 or (into_folder and all_are_songs):
        _align_many((song, *others), outputs, formats, settings, overwrite, processes)
    elif formats:
        raise click.UsageError("with LYRICS, -o names a file, and its extension sets the format")
    else:
        _align_one(song, others[0] if others else None, outputs, settings, overwrite)


def _align_one(
    song: Path, lyrics: Path | None, outputs: Sequence[Path], settings: Mapping[str, Any], overwrite: bool
) -> None:
    from streamsep.cli.progress import progress_bar, say
    from streamsep.cli.signals import terminate_as_interrupt
    from streamsep.files.atomic import check_output
    from streamsep.lyrics.tasks import align_job, write_alignment
    from streamsep.lyrics.writing import SUFFIXES, ULTRASTAR_SUFFIX, check_suffix

    job = align_job(song, lyrics, outputs, settings, overwrite)
    for output in outputs:
        check_suffix(output, (*SUFFIXES, ULTRASTAR_SUFFIX))
        check_output(output, song, *job.other_inputs, overwrite=overwrite)
    with terminate_as_interrupt(), progress_bar(song.name) as advance:
        notes = write_alignment(job, advance)
    for line in (*notes, *(f"Wrote {output}" for output in outputs)):
        say(line)


def _align_many(
    inputs: Sequence[Path],
    outputs: Sequence[Path],
    formats: Sequence[str],
    settings: Mapping[str, Any],
    overwrite: bool,
    processes: int,
) -> None:
    from streamsep.cli.batch import run_batch
    from streamsep.jobs.finding import is_folder
    from streamsep.jobs.planning import plan_songs, spare_inputs
    from streamsep.lyrics.tasks import align_job
    from streamsep.lyrics.writing import SUFFIXES, ULTRASTAR_SUFFIX

    folder, *others = outputs
    if others or (folder.suffix.lower() in (*SUFFIXES, ULTRASTAR_SUFFIX) and not is_folder(folder)):
        raise click.UsageError("for several songs, -o names one folder, and --format what is written there")
    songs, failures = plan_songs(inputs, folder)
    suffixes = dict.fromkeys(formats or ("lrc",))
    jobs = [
        align_job(
            Path(song.source),
            None,
            [Path(f"{song.base}.{suffix}") for suffix in suffixes],
            settings,
            overwrite,
        )
        for song in songs
    ]
    jobs, clashes = spare_inputs(jobs, [lyrics for job in jobs for lyrics in job.other_inputs])
    if not run_batch(jobs, failures + clashes, processes, verb="aligned"):
        raise SystemExit(1)
