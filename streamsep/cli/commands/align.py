"""`streamsep align`: timed words from a song and its plain lyrics."""

from pathlib import Path

import click

from streamsep.methods import METHODS


@click.command("align")
@click.argument("song", type=click.Path(path_type=Path, readable=False))
@click.argument("lyrics", required=False, type=click.Path(path_type=Path, readable=False))
@click.option(
    "-o",
    "--output",
    "outputs",
    required=True,
    multiple=True,
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="A file to write: .lrc, .ass, .srt or .json. May be repeated.",
)
@click.option("--word-times", is_flag=True, help="Time each word in LRC, and not only each line.")
@click.option(
    "--method", type=click.Choice((*METHODS, "none")), default="auto", help="How to separate the voice first."
)
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def command(
    song: Path, lyrics: Path | None, outputs: tuple[Path, ...], word_times: bool, method: str, overwrite: bool
) -> None:
    """Find when each word of English lyrics is sung.

    LYRICS is a text or LRC file. Without it, the song's own lyrics tag is used.
    """
    from streamsep.cli.progress import progress_bar, say
    from streamsep.files.atomic import check_output
    from streamsep.lyrics.subtitles import check_suffix

    for output in outputs:
        check_suffix(output)
        check_output(output, song, lyrics or song, overwrite=overwrite)

    from streamsep.lyrics.alignment import align_file

    with progress_bar(song.name) as advance:
        alignment = align_file(song, lyrics, method=method, progress=advance)
    for output in outputs:
        alignment.save(output, word_times=word_times)
    for warning in alignment.warnings:
        say(f"Warning: {song}: {warning}")
