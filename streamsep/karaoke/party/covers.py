"""A song's cover, made anew as a small JPEG, so that a browser never gets what a tag holds."""

import io
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.tags import read_tags
from streamsep.karaoke.cover import read_cover

_LARGEST_PX = 720, 720
_NAMES = [f"{stem}.{suffix}" for stem in ("cover", "folder", "front") for suffix in ("jpg", "jpeg", "png")]


def cover_jpeg(song: Path) -> bytes | None:
    """From its tags, or else from a file such as cover.jpg in its folder."""
    for source in _sources(song):
        if image := read_cover(source, _LARGEST_PX):
            image.save(jpeg := io.BytesIO(), "JPEG", quality=88)
            return jpeg.getvalue()
    return None


def _sources(song: Path) -> Iterator[bytes | Path]:
    with suppress(FileError):
        if cover := read_tags(song).cover:
            yield cover
    beside = (song.with_name(cased) for name in _NAMES for cased in (name, name.capitalize()))
    with suppress(OSError):
        yield from filter(Path.is_file, beside)
