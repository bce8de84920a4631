"""Files that people take for songs, and what to do with each."""

import io
import re
import zipfile

_HEAD_BYTES = 4096
_UNPACK = "unpack it, and name the songs in it"
_NAME_THE_SONG = "name the audio or video file that goes with it"

# Told before FFmpeg looks, since it would find and misread a song that an archive holds uncompressed.
_BY_SIGNATURE = {
    rb"PK\x03\x04": f"is a ZIP archive, not audio; {_UNPACK}",
    rb"Rar!\x1a\x07|7z\xbc\xaf|\x1f\x8b\x08|.{257}ustar": f"is an archive, not audio; {_UNPACK}",
    rb"MThd|RIFF....RMID": "is MIDI, which holds notes and not audio; record it with a synthesiser first",
    rb"RIFF....CDDA": "is a shortcut to a track of a CD, not audio; rip the CD first",
    rb"\x89PNG|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a|RIFF....WEBP": "is an image, not audio; name the song",
}
_BY_LINE = {
    r"#EXT-X-|ffconcat |.*<MPD\b": "is the manifest of a stream, not audio; save it as one file first",
    r"TRACK \d+ (AUDIO|MODE)": "is a cue sheet, not audio; name the audio file that it lists{listed}, "
    "and take one track of that with `separate --start TIME --duration TIME`",
    r"#EXTM3U|#EXTINF|\[playlist\]": "is a playlist, not audio; name one of its songs, "
    "or give it as .m3u or .pls to a command that takes folders",
    r".*<(playlist|smil|asx)\b": "is a playlist of a kind that is not read, not audio; save it as .m3u",
    r"<!doctype html|<html": "is a web page, not audio; download the song again",
    r"\[\d+:\d\d|WEBVTT|[\d:,.]+ --> |\[Script Info\]|#BPM:": f"holds lyrics, not audio; {_NAME_THE_SONG}",
}
_CDG_PACKET_BYTES, _CDG_COMMAND = 24, 9


def explain_signature(file: io.BufferedReader) -> str | None:
    """What the file is and what to do with it, if its first bytes show that it is no song."""
    head = _head(file)
    if head.startswith(b"PK\x03\x04") and _holds_karaoke_graphics(file):
        return (
            "is a ZIP archive of MP3+G karaoke, whose song usually has no voice already; "
            "unpack it, and name the MP3 in it"
        )
    return next(
        (words for signature, words in _BY_SIGNATURE.items() if re.match(signature, head, re.S)), None
    )


def explain_unreadable(file: io.BufferedReader, name: str) -> str:
    """The same, for a file that FFmpeg has refused."""
    head = _head(file)
    commands = {byte & 0x3F for byte in head[::_CDG_PACKET_BYTES]}
    if name.lower().endswith(".cdg") or commands - {0} == {_CDG_COMMAND}:
        return f"holds the graphics of MP3+G karaoke, not audio; {_NAME_THE_SONG}"
    text = head.replace(b"\0", b"").decode(errors="replace").lstrip("\ufeff\ufffd")
    for line, words in _BY_LINE.items():
        if re.search(rf"^[ \t]*(?:{line})", text, re.I | re.M):
            listed = re.search(r'FILE ("[^"\n]+"|\S+)', text)
            return words.format(listed=f" ({listed[1]})" if listed else "")
    if name.lower().endswith((".m3u", ".m3u8")):  # may be nothing but names
        return "is a playlist, not audio; name one of its songs"
    return "is not audio in a known format, or is damaged"


def _head(file: io.BufferedReader) -> bytes:
    file.seek(0)
    return file.read(_HEAD_BYTES)


def _holds_karaoke_graphics(file: io.BufferedReader) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return any(name.lower().endswith(".cdg") for name in archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        return False
