"""`streamsep pipe`: WAV on standard input, one stem as WAV on standard output."""

import io
import os
import sys
from typing import cast

import click

from streamsep.cli import options as shared
from streamsep.methods import STREAMING_METHODS


@click.command()
@shared.stem_option("The stem to write.", default="accompaniment")
@shared.method_option(STREAMING_METHODS)
@shared.strength_option()
def command(stem: str, method: str, strength: float) -> None:
    """Remove the voice from WAV on standard input, as it arrives.

    \b
    ffmpeg -i song.mp3 -f wav - | streamsep pipe | ffmpeg -i - karaoke.mp3
    """
    if sys.stdin.isatty() or sys.stdout.isatty():
        raise click.UsageError("standard input and output must be pipes or files, not a terminal")
    from streamsep.cli.progress import say
    from streamsep.jobs.piping import separate_pipe

    try:
        notes = separate_pipe(
            cast(io.BufferedIOBase, sys.stdin.buffer), sys.stdout.buffer, method, stem, strength
        )
    except BrokenPipeError:
        # The reader has had enough, which is no failure. What is still buffered must go somewhere at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    for note in notes:
        say(note)
