"""A song's cover, made anew as a small JPEG, so that a browser never gets what a tag holds."""

import io
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from PIL import Image

from streamsep.errors import FileError
from streamsep.files.tags import read_tags

_SIDE_PIXELS = 720
_MOST_PIXELS = 40_000_000
_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "BMP")
_NAMES = [f"{stem}.{suffix}" for stem in ("cover", "folder", "front") for suffix in ("jpg", "jpeg", "png")]


def cover_jpeg(song: Path) -> bytes | None:
    """From its tags, or else from a file such as cover.jpg in its folder."""
    for source in _sources(song):
        with (
            suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError),
            Image.open(source, formats=_FORMATS) as image,
        ):
            if image.width * image.height <= _MOST_PIXELS:
                image.thumbnail((_SIDE_PIXELS, _SIDE_PIXELS))
                image.convert("RGB").save(jpeg := io.BytesIO(), "JPEG", quality=88)
                return jpeg.getvalue()
    return None


def _sources(song: Path) -> Iterator[io.BytesIO | Path]:
    with suppress(FileError):
        if cover := read_tags(song).cover:
            yield io.BytesIO(cover)
    beside = (song.with_name(cased) for name in _NAMES for cased in (name, name.capitalize()))
    with suppress(OSError):
        yield from filter(Path.is_file, beside)
