"""Turns the songs and folders that the user names into a queue."""

import re
from collections.abc import Iterable
from pathlib import Path

from streamsep.errors import FileError
from streamsep.jobs.finding import find_songs, is_folder


def queue_songs(paths: Iterable[Path]) -> list[Path]:
    """Files as given; each folder replaced by the songs anywhere under it, with track 2 before track 10."""
    songs = []
    for path in paths:
        found = sorted(find_songs(path), key=_natural_order) if is_folder(path) else [path]
        if not found:
            raise FileError(f"{path}: holds no songs")
        songs += found
    return songs


def _natural_order(path: Path) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path).casefold())]
