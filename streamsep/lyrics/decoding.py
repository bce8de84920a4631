"""Turns a text file, however it was saved, into plain lines."""

import codecs
import re
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.lyrics.timed import LyricsError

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
_OTHER_CODE_PAGES = [f"cp{number}" for number in (874, 932, 936, 949, 950, 1251, 1252, 1253, 1255, 1256)]
_KNOWN_BY_APOSTROPHE = ("cp932", "cp936", "cp950", "mac_roman")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Terminal colour codes, control characters, soft hyphens and spaces of no width.
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\ufeff\ud800-\udfff]")
_BINARY = re.compile("[\0-\x08\x0e-\x19]")
_DOCUMENT_STARTS = ("{\\rtf", "%PDF-", "<!DOCTYPE", "<!doctype", "<html")


def read_text(path: PathLike) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise LyricsError(f"{path}: is too long for lyrics (over {MAX_FILE_BYTES // 1_000_000} MB)")
    text = _decoded(data).rstrip("\0")
    if _BINARY.search(text) or text.startswith(_DOCUMENT_STARTS):
        raise LyricsError(f"{path}: is not plain text; save the lyrics as a .txt or .lrc file")
    return text


def plain_lines(text: str) -> list[str]:
    """All lines of `text`, with single spaces. Of invisible characters only WORD_JOINER stays."""
    return [" ".join(line.split()) for line in re.sub("\r+\n", "\n", _INVISIBLE.sub("", text)).splitlines()]


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    even_zeros, odd_zeros = data[::2].count(0), data[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(data) / 20:
        return data.decode("utf-16-be" if even_zeros > odd_zeros else "utf-16-le", errors="replace")
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if 2 * strays > sum(not character.isascii() for character in text):
        return data.decode(_code_page_of(data), errors="replace")
    # UTF-8, perhaps with a few characters pasted in from a Windows file.
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _code_page_of(data: bytes) -> str:
    for encoding in _KNOWN_BY_APOSTROPHE:
        if re.search(b"[a-z]%b(?:s|t|ll|re|ve|\\s)" % re.escape("\u2019".encode(encoding)), data):
            return encoding
    # Detectors misjudge the few accents and quotes of Western text, so they get only other scripts.
    if not re.search(rb"[\xc0-\xff]{4}|[\x81-\x9f][\x40-\xfc](?:[\x81-\x9f][\x40-\xfc]){3}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(data, cp_isolation=_OTHER_CODE_PAGES).best()
    return match.encoding if match else "cp1252"
