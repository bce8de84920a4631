"""The index of the songs in the house, and searching it."""

import hashlib
import os
import threading
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from streamsep.karaoke.party.storage import open_database

PAGE_SONGS = 50

_SCHEMA = """
CREATE TABLE IF NOT EXISTS songs (
    id TEXT PRIMARY KEY, path BLOB, stamp TEXT, title TEXT, artist TEXT, plain_title TEXT, plain_artist TEXT
);
-- A search reads only this, which is small, and nearly in the order of its answer.
CREATE INDEX IF NOT EXISTS by_name ON songs (plain_artist, plain_title, id)"""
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

    def close(self) -> None:
        self._database.close()

    def __len__(self) -> int:
        with self._lock:
            return self._database.execute("SELECT count(*) FROM songs").fetchone()[0]

    def get(self, id: str) -> Track | None:
        return next(iter(self._select("WHERE id = :id", id=id)), None)

    def search(self, text: str, offset: int = 0) -> list[Track]:
        """A page of the songs that have each word in the title or the artist. Whole names come first."""
        # Cut at its punctuation, "Jay-Z" finds "Jay Z" as well as "JayZ".
        words = {f"word{n}": word for n, word in enumerate(set(plain(text, " ").split()))}
        tests = (f"(instr(plain_title, :{name}) OR instr(plain_artist, :{name}))" for name in words)
        wanted = " AND ".join(tests) or "1"
        ranking = """ORDER BY
            :phrase IN (plain_title, nullif(plain_artist, '')) IS NOT 1,
            instr(plain_title, :phrase) != 1 AND instr(plain_artist, :phrase) != 1,
            plain_artist = '', plain_artist, plain_title, id"""
        page = f"SELECT rowid FROM songs WHERE {wanted} {ranking} LIMIT {PAGE_SONGS} OFFSET :offset"
        return self._select(f"WHERE rowid IN ({page}) {ranking}", phrase=plain(text), offset=offset, **words)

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

    def _select(self, clauses: str, **values: object) -> list[Track]:
        with self._lock:
            rows = self._database.execute(f"SELECT path, title, artist FROM songs {clauses}", values)
            return [Track(Path(os.fsdecode(path)), title, artist) for path, title, artist in rows]
