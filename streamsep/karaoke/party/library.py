"""The index of the songs in the house, and searching it."""

import hashlib
import os
import threading
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from streamsep.karaoke.party.names import Names
from streamsep.karaoke.party.storage import open_database

PAGE_SONGS = 50

_SCHEMA = """
CREATE TABLE IF NOT EXISTS songs (
    id TEXT PRIMARY KEY, path BLOB, stamp TEXT, title TEXT, artist TEXT, plain_title TEXT, plain_artist TEXT
)"""
# Letters that Unicode does not take apart, as they are typed on a keyboard that lacks them.
_PLAIN_LETTERS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ħ": "h", "\u0131": "i"}
)


@dataclass(frozen=True)
class Track:
    """Pages know it by `id`, and never see `path`."""

    path: Path
    title: str
    artist: str

    @property
    def id(self) -> str:
        return track_id(self.path)


def track_id(path: Path) -> str:
    return hashlib.sha256(os.fsencode(path)).hexdigest()[:16]


def plain(text: str, punctuation: str = "") -> str:
    """`text` without case or accents, and with `punctuation` in place of each such mark."""
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    kinds = zip(letters, map(unicodedata.category, letters), strict=True)
    kept = (punctuation if kind[0] == "P" else letter for letter, kind in kinds if kind not in ("Mn", "Cf"))
    return " ".join("".join(kept).split())


class Library:
    """Any thread may call it."""

    def __init__(self, folder: Path) -> None:
        self._database = open_database(folder / "library.sqlite", _SCHEMA)
        self._lock = threading.Lock()
        self._names = Names([])
        self._state: object = None  # of the database, when the names were read

    def close(self) -> None:
        self._database.close()

    def __len__(self) -> int:
        """Asking now and then also keeps the names ready for the next search."""
        return len(self._current_names())

    def get(self, id: str) -> Track | None:
        with self._lock:
            row = self._database.execute(
                "SELECT path, title, artist FROM songs WHERE id = ?", [id]
            ).fetchone()
        return row and Track(Path(os.fsdecode(row[0])), *row[1:])

    def search(self, text: str, offset: int = 0) -> list[Track]:
        """A page of the songs that have each word in the title or the artist. Whole names come first."""
        # Cut at its punctuation, "Jay-Z" finds "Jay Z" as well as "JayZ".
        ids = self._current_names().find(plain(text, " ").split(), plain(text))
        return list(filter(None, map(self.get, islice(ids, offset, offset + PAGE_SONGS))))

    def stamps(self) -> dict[str, str]:
        """By id, what `put` was told of each file's state."""
        with self._lock:
            return dict(self._database.execute("SELECT id, stamp FROM songs"))

    def put(self, stamped: Iterable[tuple[Track, str]]) -> None:
        rows = [
            (t.id, os.fsencode(t.path), stamp, t.title, t.artist, plain(t.title), plain(t.artist))
            for t, stamp in stamped
        ]
        with self._lock, self._database:
            self._database.executemany("REPLACE INTO songs VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def drop(self, ids: Iterable[str]) -> None:
        with self._lock, self._database:
            self._database.executemany("DELETE FROM songs WHERE id = ?", zip(ids))

    def _current_names(self) -> Names:
        """Read again after any change, by this process or another."""
        with self._lock:
            state = self._database.execute("PRAGMA data_version").fetchone(), self._database.total_changes
            if state != self._state:
                songs = "SELECT id, plain_title, plain_artist FROM songs ORDER BY plain_artist = '', 3, 2, 1"
                self._names, self._state = Names(self._database.execute(songs)), state
            return self._names
