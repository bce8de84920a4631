"""Keeps the library's index true to the music folders. Only new and changed files are opened."""

import os
import re
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.containers import open_local
from streamsep.files.tags import read_tags
from streamsep.jobs.finding import find_songs, is_collection, is_folder
from streamsep.karaoke.background import end_with_parent
from streamsep.karaoke.party.library import Library, Track, track_id
from streamsep.text import printable

_LONGEST_NAME = 200
_MOST_REMARKS = 10
_SAVE_EVERY_S = 0.5
_SHORTEST_REST_S = 30
_REST_PER_SCAN = 20  # so that a large library takes a twentieth of a core
_TRACK_NUMBER = re.compile(r"^(0\d[ ._-]+|\d{1,3}(\. | - ))(?=\S)")


def check_sources(sources: Sequence[Path]) -> None:
    """Raise FileError unless each can be opened. What they hold is left to the indexer."""
    for source in sources:
        try:
            (os.scandir(source) if is_folder(source) else open_local(source)).close()
        except OSError as error:
            raise FileError(f"{source}: {error.strerror}") from None


def keep_indexing(connection: Connection, folder: Path, sources: Sequence[Path]) -> None:
    """After each look through `sources`, sends a list of what the user should be told."""
    end_with_parent()
    while True:
        started_s = time.monotonic()
        try:
            with closing(Library(folder)) as library:
                connection.send(update_index(library, sources))
        except (FileError, sqlite3.Error) as error:
            connection.send([f"The songs cannot be indexed: {error}"])
        time.sleep(max(_SHORTEST_REST_S, _REST_PER_SCAN * (time.monotonic() - started_s)))


def update_index(library: Library, sources: Sequence[Path]) -> list[str]:
    """Returns lines that tell what was left out."""
    known, present = library.stamps(), set()
    remarks: list[str] = []
    news: list[tuple[Track, str]] = []
    saved_s = time.monotonic()
    for path in _songs(sources, remarks):
        try:
            status, id = path.stat(), track_id(path)
            if known.get(id) != (stamp := f"{status.st_size} {status.st_mtime_ns}"):
                news.append((read_track(path), stamp))
            present.add(id)
        except (OSError, FileError) as error:
            remarks.append(f"{path}: {error.strerror}" if isinstance(error, OSError) else str(error))
        if news and time.monotonic() > saved_s + _SAVE_EVERY_S:
            library.put(news)
            news, saved_s = [], time.monotonic()
    library.put(news)
    library.drop(known.keys() - present)
    if len(remarks) > _MOST_REMARKS:
        remarks[_MOST_REMARKS:] = [f"{len(remarks) - _MOST_REMARKS} more were left out of the library."]
    return remarks if present else [*remarks, f"No songs were found in {', '.join(map(str, sources))}"]


def read_track(path: Path) -> Track:
    """Without a title in its tags, a song goes by its file's name, read as "01 Artist - Title"."""
    tags = read_tags(path).text
    title, artist = tags.get("title", "").strip(), tags.get("artist", "").strip()
    if not title:
        title = _TRACK_NUMBER.sub("", path.stem.replace("_", " "))
        with suppress(ValueError):
            named_artist, title = title.split(" - ", 1)
            artist = artist or named_artist
    return Track(path, printable(title[:_LONGEST_NAME]), printable(artist[:_LONGEST_NAME]))


def _songs(sources: Sequence[Path], remarks: list[str]) -> Iterator[Path]:
    for source in sources:
        try:
            yield from find_songs(source, refuse=remarks.append) if is_collection(source) else [source]
        except FileError as error:
            remarks.append(str(error))
