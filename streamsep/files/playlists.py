"""Playlists in M3U and PLS, as the paths that they name. Nothing is opened but the playlist."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.files.containers import open_local

_LARGEST_BYTES = 32_000_000
_LONGEST_ENTRY = 4096
# A playlist does not say which of these it uses, but only the right one names files that exist.
_CODE_PAGES = (
    *("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258"),
    *("cp874", "cp932", "gbk", "cp949", "cp950", "cp850", "cp437", "cp866", "mac-roman"),
)
_WIDE_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def read_playlist(path: PathLike) -> list[Path | str]:
    """The entries in order: a Path for each local one, which may be missing, and the text of any other."""
    with open_local(path) as file:
        try:
            data = file.read(_LARGEST_BYTES + 1)
        except OSError as error:
            raise FileError(f"{path}: {error.strerror}") from None
    if len(data) > _LARGEST_BYTES:
        raise FileError(f"{path}: is too long for a playlist")
    return [_locate(entry, Path(path).parent) for entry in _entries(_lines(data, str(path)), str(path))]


def _lines(data: bytes, name: str) -> list[bytes]:
    """Still as bytes, since lists that were pasted together mix their code pages."""
    wide = next((encoding for encoding, marks in _WIDE_MARKS.items() if data.startswith(marks)), None)
    data = data.decode(wide, errors="replace").encode() if wide else data
    data = data.rstrip(b"\0\x1a")
    lines = [line.removeprefix(codecs.BOM_UTF8).strip() for line in data.splitlines()]
    if b"\0" in data or any(len(line) > _LONGEST_ENTRY and not line.startswith(b"#") for line in lines):
        raise FileError(f"{name}: is not a playlist: it should be text, with one song on each line")
    return [line for line in lines if line]


def _entries(lines: list[bytes], name: str) -> list[bytes]:
    if any(line.startswith(b"#EXT-X-") for line in lines):
        raise FileError(
            f"{name}: is the manifest of a stream, not a list of songs; save it as one file first"
        )
    if not any(line.lower() == b"[playlist]" for line in lines):
        return [line for line in lines if not line.startswith(b"#")]
    matches = filter(None, (re.fullmatch(rb"(?i)file(\d{1,9}) *= *([^ ].*)", line) for line in lines))
    return [match[2] for match in sorted(matches, key=lambda match: int(match[1]))]


def _locate(entry: bytes, folder: Path) -> Path | str:
    texts = list(_readings(entry))
    if _is_remote(texts[0], folder):
        return texts[0]
    paths = (
        folder / spelling
        for text in texts
        for spelling in _spellings(text)
        if not _is_remote(spelling, folder)
    )
    # Failing that, a list from Windows or macOS may differ from the disk in case alone.
    return next(filter(os.path.exists, paths), None) or _in_any_case(folder, _as_path(texts[0]))


def _readings(entry: bytes) -> Iterator[str]:
    """The likeliest first. The last is for a disk whose names are in the playlist's own code page."""
    for code_page in _CODE_PAGES[:1] if entry.isascii() else _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            yield entry.decode(code_page)
    with suppress(UnicodeDecodeError):
        yield os.fsdecode(entry)


def _spellings(text: str) -> Iterator[str]:
    """macOS stores accents apart from their letters, and some players escape plain paths as URLs."""
    path = _as_path(text)
    forms = (unicodedata.normalize("NFC", path), unicodedata.normalize("NFD", path))
    return iter(dict.fromkeys((text, path, *forms, unquote(path))))


def _as_path(text: str) -> str:
    text = text[1:-1] if len(text) > 2 and text[0] == text[-1] == '"' else text
    if url := re.match(r"(?i)file:(?://(?:localhost)?(?=/|[a-z]:))?(?:/(?=[a-z]:))?", text):
        text = unquote(text[url.end() :], errors="surrogateescape").replace("\0", "%00")
    return text.replace("\\", "/")


def _is_remote(text: str, folder: Path) -> bool:
    """A URL, or a share other than the playlist's own: merely looking for one makes Windows log in there."""
    path = _as_path(text)
    if path.startswith("//"):
        share = folder.absolute().drive.replace("\\", "/")
        return not (share.startswith("//") and path.lower().startswith(f"{share.lower()}/"))
    return re.match(r"(?i)[a-z][a-z0-9+.-]+://", path) is not None


def _in_any_case(folder: Path, entry: str) -> Path:
    found = folder
    for part in Path(entry).parts:
        try:
            is_there = (found / part).exists()
            found /= (
                part if is_there else next(p.name for p in found.iterdir() if p.name.lower() == part.lower())
            )
        except (OSError, ValueError, StopIteration):
            return folder / entry
    return found
