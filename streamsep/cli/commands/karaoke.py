"""`streamsep karaoke`"""

from pathlib import Path
from typing import Any

import click

from streamsep.cli.realtime.options import karaoke_options, read_karaoke_options


@click.command("karaoke")
@click.argument("songs", metavar="SONG...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--lyrics", type=click.Path(path_type=Path), metavar="FILE", help="For the first song.")
@karaoke_options
def command(
    songs: tuple[Path, ...],
    lyrics: Path | None,
    seconds: float | None,
    stats_path: Path | None,
    plain: bool,
    **options: Any,
) -> None:
    """Play songs with the voice removed, and sing along.

    Each SONG is a file, a folder or a playlist. Lyrics are found beside the song, as .lrc, .ass, .ssa, .vtt,
    .srt or .txt, or in its tags.
    """
    from streamsep.cli.realtime.running import run
    from streamsep.files.atomic import refuse_to_overwrite
    from streamsep.karaoke.playlist import Karaoke, queue_songs

    refused: list[str] = []
    queue = queue_songs(songs, refused.append)
    if stats_path:
        refuse_to_overwrite(stats_path, *songs, *queue, *([lyrics] if lyrics else []))
    machine = Karaoke(queue, lyrics, *read_karaoke_options(options))
    for line in refused:
        machine.report(line)
    run(machine, seconds, stats_path, plain)
