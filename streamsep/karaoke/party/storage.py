"""The SQLite files in which a party keeps its index and its queue."""

import hashlib
import os
import sqlite3
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.atomic import write_errors
from streamsep.karaoke.cache import cache_folder

VERSION = 1  # of both files, in SQLite's user_version


class _DamageError(Exception):
    pass


def party_folder(sources: Iterable[Path]) -> Path:
    """The same music, named in any order and from anywhere, has the same folder."""
    names = sorted({os.fsencode(os.path.realpath(source)) for source in sources})
    return cache_folder() / "party" / hashlib.sha256(b"\0".join(names)).hexdigest()[:16]


def open_database(path: Path, schema: str, *, exclusive: bool = False) -> sqlite3.Connection:
    """Open or make the file, or raise FileError. A damaged one is set aside, and a newer one left alone.

    An `exclusive` file stays locked until it is closed, or its process ends.
    """
    with write_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            return _open(path, schema, exclusive)
        except _DamageError:
            path.replace(path.with_suffix(".damaged"))
            return _open(path, schema, exclusive)


def _open(path: Path, schema: str, exclusive: bool) -> sqlite3.Connection:
    try:
        with ExitStack() as on_failure:
            database = sqlite3.connect(path, timeout=1 if exclusive else 30, check_same_thread=False)
            on_failure.callback(database.close)
            if exclusive:
                database.execute("PRAGMA locking_mode = EXCLUSIVE")
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise FileError(f"{path}: is from a newer streamsep")
            if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise _DamageError
            database.execute("PRAGMA journal_mode = WAL")  # so that searches go on during indexing
            # A crash still loses nothing. Waiting for the disk on each change would hold up every page.
            database.execute("PRAGMA synchronous = NORMAL")
            if exclusive or not version:
                database.executescript(f"BEGIN IMMEDIATE; {schema}; PRAGMA user_version = {VERSION}; COMMIT")
            on_failure.pop_all()
            return database
    except sqlite3.Error as error:
        if error.sqlite_errorname in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            raise _DamageError from None
        cause = "is in use by another party" if error.sqlite_errorname == "SQLITE_BUSY" else error
        raise FileError(f"{path}: {cause}") from None
