"""`streamsep karaoke`"""

from pathlib import Path
from typing import Any

import click

from streamsep.cli.realtime.options import read_options, session_options
from streamsep.live.settings import KARAOKE_BUFFER_MS


@click.command("karaoke")
@click.argument("songs", metavar="SONG...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--lyrics", type=click.Path(path_type=Path), metavar="FILE", help="For the first song.")
@session_options(KARAOKE_BUFFER_MS)
def command(
    songs: tuple[Path, ...],
    lyrics: Path | None,
    seconds: float | None,
    stats_path: Path | None,
    plain: bool,
    **options: Any,
) -> None:
    """Play songs with the voice removed, and sing along.

    Each SONG is a file or a folder. Lyrics are LRC or plain text, and are found in a .lrc or .txt file
    beside the song, or in its tags.
    """
    from streamsep.cli.realtime.running import run
    from streamsep.files.atomic import refuse_to_overwrite
    from streamsep.karaoke.machine import Karaoke
    from streamsep.karaoke.playlist import queue_songs

    queue = queue_songs(songs)
    if stats_path:
        refuse_to_overwrite(stats_path, *queue, *([lyrics] if lyrics else []))
    run(Karaoke(queue, lyrics, *read_options(options)), seconds, stats_path, plain)
