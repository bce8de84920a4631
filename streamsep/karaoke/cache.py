"""Keeps what has been worked out about songs: one small JSON file each, named by what it came from."""

import hashlib
import json
import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import platformdirs

import streamsep
from streamsep.errors import FileError
from streamsep.files.atomic import write_text
from streamsep.files.containers import open_local

VERSION = 1
LIMIT_BYTES = 64 << 20
FOLDER_VARIABLE = "STREAMSEP_CACHE_DIR"

_DISK_BLOCK_BYTES = 4096  # the least that a file takes up


def cache_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_path("streamsep", appauthor=False))


class Entry:
    """The place for one fact about the bytes of `song`. `inputs` are all else that it depends on.

    Raises FileError if the song cannot be read.
    """

    def __init__(self, song: Path, *inputs: object) -> None:
        key = ascii((_digest(song), streamsep.__version__, *inputs))
        self._path = cache_folder() / "songs" / f"{hashlib.sha256(key.encode()).hexdigest()}.json"

    def read(self) -> dict[str, Any] | None:
        """None if it is missing, damaged or of another version."""
        try:
            stored = json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            return None
        if not isinstance(stored, dict) or stored.pop("version", None) != VERSION:
            return None
        with suppress(OSError):
            os.utime(self._path)  # marks it as used
        return stored

    def write(self, facts: dict[str, Any]) -> None:
        """Raises FileError."""
        write_text(self._path, json.dumps({"version": VERSION, **facts}))
        with suppress(OSError):  # another process may be at the same job
            _drop_least_used(self._path.parent)


def _drop_least_used(folder: Path) -> None:
    files = [(path.stat(), path) for path in folder.glob("*.json")]
    total_bytes = 0
    for status, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
        total_bytes += max(status.st_size, _DISK_BLOCK_BYTES)
        if total_bytes > LIMIT_BYTES:
            path.unlink()


def _digest(song: Path) -> str:
    try:
        with open_local(song) as file:
            status = os.fstat(file.fileno())
        return _digest_while_unchanged(song, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        raise FileError(f"{song}: {error.strerror}") from None


@lru_cache(maxsize=64)
def _digest_while_unchanged(song: Path, *signs_of_change: int) -> str:
    with open_local(song) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
