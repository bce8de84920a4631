"""`streamsep karaoke`"""

from pathlib import Path
from typing import Any

import click

from streamsep.cli.lyrics_options import encoding_option, language_option
from streamsep.cli.options import audio_track_option
from streamsep.cli.realtime.options import read_options, session_options
from streamsep.live.settings import KARAOKE_BUFFER_MS


@click.command("karaoke")
@click.argument("songs", metavar="SONG...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--lyrics", type=click.Path(path_type=Path), metavar="FILE", help="For the first song.")
@language_option
@encoding_option
@audio_track_option
@session_options(KARAOKE_BUFFER_MS)
def command(
    songs: tuple[Path, ...],
    lyrics: Path | None,
    language: str | None,
    encoding: str | None,
    audio_track: int | None,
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
    from streamsep.karaoke.machine import Karaoke
    from streamsep.karaoke.playlist import queue_songs

    refused: list[str] = []
    queue = queue_songs(songs, refused.append)
    if stats_path:
        refuse_to_overwrite(stats_path, *songs, *queue, *([lyrics] if lyrics else []))
    machine = Karaoke(
        queue, lyrics, *read_options(options), audio_track=audio_track, language=language, encoding=encoding
    )
    for line in refused:
        machine.report(line)
    run(machine, seconds, stats_path, plain)
