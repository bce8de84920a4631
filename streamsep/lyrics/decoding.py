"""Turns a text file, however it was saved, into plain lines."""

import codecs
import html
import re
from pathlib import Path
from typing import NamedTuple

from streamsep.errors import FileError, SettingError
from streamsep.files.atomic import PathLike
from streamsep.lyrics.code_pages import likely_code_pages
from streamsep.lyrics.timed import LyricsError, blaming
from streamsep.text import printable

MAX_FILE_BYTES = 1_000_000
# Invisible. The subtitle writers put it inside text that a player would take for markup.
WORD_JOINER = "\u2060"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Terminal colour codes, control characters, soft hyphens, spaces of no width and marks of direction.
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069"
    "\ufeff\ud800-\udfff]"
)
_BINARY = re.compile("[\0-\x08\x0e-\x19]")
_DOCUMENT_STARTS = ("{\\rtf", "%PDF-", "<!DOCTYPE", "<!doctype", "<html", "<?xml", "<tt ")
_ENTITY = re.compile(r"&#?\w{2,8};")
_LINE_END = re.compile("(?<!\r)\r++\n")


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()


def check_encoding(encoding: str | None) -> None:
    """Raise SettingError unless `encoding` is None or one that Python reads text in."""
    try:
        if encoding is not None:
            b"a".decode(encoding, errors="ignore")
    except (LookupError, ValueError):
        raise SettingError(f"unknown encoding {encoding!r}; name one such as utf-8, cp1250 or big5") from None


def read_text(path: PathLike, encoding: str | None = None) -> Decoded:
    """The text of a file. Its `encoding` is detected if it is None, and a byte-order mark overrules it."""
    check_encoding(encoding)
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    with blaming(path):
        if len(data) > MAX_FILE_BYTES:
            raise LyricsError(f"is too long for lyrics (over {MAX_FILE_BYTES // 1_000_000} MB)")
        text, notes = _decoded(data, encoding)
        _check_plain(text)
    return Decoded(text.rstrip("\0"), notes)


def visible_rows(text: str) -> list[str]:
    """All lines of `text`, spaced as typed. Of invisible characters only WORD_JOINER stays."""
    return [printable(row) for row in _LINE_END.sub("\n", _INVISIBLE.sub("", text)).splitlines()]


def tidied(row: str) -> str:
    """`row` with single spaces, and without the joiners that kept it from being read as markup."""
    return " ".join(row.replace(WORD_JOINER, "").split())


def unescaped(row: str) -> str:
    """`row` with HTML's `&amp;` and `&#39;` as characters. "R&B" and "this&not that" stay."""
    return _ENTITY.sub(lambda entity: printable(_INVISIBLE.sub("", html.unescape(entity[0]))), row)


def _check_plain(text: str) -> None:
    if _BINARY.search(text.rstrip("\0")) or text.startswith(_DOCUMENT_STARTS):
        raise LyricsError("is not plain text; save the lyrics as a .txt or .lrc file")


def _decoded(data: bytes, encoding: str | None) -> Decoded:
    for mark, marked in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return Decoded(data.decode(marked, errors="replace"))
    if encoding and not data.startswith(codecs.BOM_UTF8):
        try:
            return Decoded(data.decode(encoding))
        except UnicodeError:
            raise LyricsError(f"is not in {encoding}; leave out --encoding to have it detected") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    even_zeros, odd_zeros = data[::2].count(0), data[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(data) / 20:
        return Decoded(data.decode("utf-16-be" if even_zeros > odd_zeros else "utf-16-le", errors="replace"))
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if 2 * strays <= sum(not character.isascii() for character in text):
        # UTF-8, perhaps with a few characters pasted in from a Windows file.
        return Decoded(
            _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
        )
    _check_plain(text)
    page, *rivals = likely_code_pages(data)
    doubts = (
        f"the lyrics were read as {page}; if letters look wrong, try --encoding {rival}" for rival in rivals
    )
    return Decoded(data.decode(page, errors="replace"), tuple(doubts))
