"""Who sings what, and in which order. Each change is on disk before it is shown."""

import os
import secrets
import sqlite3
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from streamsep.errors import FileError
from streamsep.karaoke.party.library import Track, plain
from streamsep.karaoke.party.storage import open_database

KEPT_FOR_S = 12 * 3600  # outlasts a crash or a restart, but is gone by the next party

_SCHEMA = """
CREATE TABLE IF NOT EXISTS entries (
    place INTEGER PRIMARY KEY, is_sung INTEGER, saved_s REAL, path BLOB, title TEXT, artist TEXT,
    singer TEXT, owner TEXT, has_lyrics INTEGER, round INTEGER, id TEXT
);
CREATE TABLE IF NOT EXISTS lyrics (song TEXT PRIMARY KEY, text TEXT)"""


@dataclass(frozen=True)
class Entry:
    track: Track
    singer: str
    owner: str  # the phone that added it
    has_lyrics: bool  # of its own, not pasted
    round: int = 0  # a singer has one song in each
    id: str = field(default_factory=lambda: secrets.token_hex(8))

    def shares_singer(self, other: "Entry") -> bool:
        return plain(self.singer, ".") == plain(other.singer, ".")


class Queue:
    """`entries[0]` is being sung, or is next. If the disk fails, `warn` gets a line and the party goes on."""

    def __init__(self, folder: Path, warn: Callable[[str], object]) -> None:
        self._path, self._warn = folder / "queue.sqlite", warn
        try:
            self._database = open_database(self._path, _SCHEMA, exclusive=True)
        except FileError as error:
            warn(f"The queue will not be saved: {error}")
            self._database = sqlite3.connect(":memory:")
            self._database.executescript(_SCHEMA)
        self.entries, self._sung = self._load(is_sung=False), self._load(is_sung=True)
        self.pasted: dict[str, str] = dict(self._database.execute("SELECT song, text FROM lyrics"))

    def close(self) -> None:
        self._database.close()

    def find(self, id: str) -> Entry | None:
        return next((entry for entry in self.entries if entry.id == id), None)

    def add(self, entry: Entry) -> int:
        """Put it at the end of the first round in which its singer has no song. Returns its place."""
        this_round = next((each.round for each in (*self.entries, *reversed(self._sung))), 0)
        taken = [each.round for each in (*self._sung, *self.entries) if each.shares_singer(entry)]
        entry = replace(entry, round=max(this_round, max(taken, default=-1) + 1))
        place = sum(each.round <= entry.round for each in self.entries)
        self.entries.insert(place, entry)
        self._save()
        return place

    def remove(self, entry: Entry) -> None:
        """The singer keeps the turn: each of their later songs moves up to the place of the one before."""
        entries, first = self.entries, self.entries.index(entry)
        places = [place for place in range(first, len(entries)) if entries[place].shares_singer(entry)]
        for earlier, later in pairwise(places):
            entries[earlier] = replace(entries[later], round=entries[earlier].round)
        del entries[places[-1]]
        self._save()

    def move(self, entry: Entry, place: int) -> None:
        """It joins the round of the song that it displaces, so that rounds stay in order."""
        moved = replace(entry, round=self.entries[place].round)
        self.entries.remove(entry)
        self.entries.insert(place, moved)
        self._save()

    def finish(self) -> None:
        """The first entry has had its turn."""
        sung = self.entries.pop(0)
        self._sung = [*(each for each in self._sung if each.round == sung.round), sung]
        self._save()

    def paste(self, track: Track, lyrics: str) -> None:
        self.pasted[track.id] = lyrics
        self._write(("REPLACE INTO lyrics VALUES (?, ?)", [(track.id, lyrics)]))

    def _load(self, is_sung: bool) -> list[Entry]:
        rows = self._database.execute(
            """SELECT path, title, artist, singer, owner, has_lyrics, round, id FROM entries
            WHERE is_sung = ? AND saved_s > ? ORDER BY place""",
            (is_sung, time.time() - KEPT_FOR_S),
        )
        return [
            Entry(Track(Path(os.fsdecode(path)), title, artist), singer, owner, bool(has_lyrics), round, id)
            for path, title, artist, singer, owner, has_lyrics, round, id in rows
        ]

    def _save(self) -> None:
        rows = [
            (
                *(place, place < len(self._sung), time.time()),
                *(os.fsencode(entry.track.path), entry.track.title, entry.track.artist),
                *(entry.singer, entry.owner, entry.has_lyrics, entry.round, entry.id),
            )
            for place, entry in enumerate((*self._sung, *self.entries))
        ]
        self._write(("DELETE FROM entries", [()]), (f"INSERT INTO entries VALUES (?{', ?' * 10})", rows))

    def _write(self, *statements: tuple[str, Sequence[tuple[object, ...]]]) -> None:
        try:
            with self._database:
                for statement, rows in statements:
                    self._database.executemany(statement, rows)
        except sqlite3.Error as error:
            self._warn(f"The queue was not saved: {self._path}: {error}")
