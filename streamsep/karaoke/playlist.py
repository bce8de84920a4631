"""Turns the songs, folders and playlists that the user names into a queue."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from streamsep.errors import FileError
from streamsep.jobs.finding import find_songs, is_collection, is_folder


def queue_songs(paths: Iterable[Path], refuse: Callable[[str], object]) -> list[Path]:
    """Files as given, a playlist's in its order, and those anywhere under a folder with track 2 before 10.

    `refuse` gets a line for each entry of a playlist that is not a local file.
    """
    songs = []
    for path in paths:
        found = list(find_songs(path, refuse=refuse)) if is_collection(path) else [path]
        if not found:
            raise FileError(f"{path}: holds no songs that are local files")
        songs += sorted(found, key=_natural_order) if is_folder(path) else found
    return songs


def _natural_order(path: Path) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path).casefold())]
