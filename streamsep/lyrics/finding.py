"""Finds the lyrics that belong to a song: in a file beside it, or in its tags."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from streamsep.lyrics.reading import Lyrics, parse_lyrics, parse_sylt
from streamsep.lyrics.timed import blaming

TIMED_SUFFIXES = (".lrc", ".ass", ".ssa", ".vtt", ".srt")
PLAIN_SUFFIX = ".txt"

# Downloaders put the language into the name, as in song.en.vtt.
_LANGUAGE_AND_SUFFIX = re.compile(r"\.[a-z]{2,3}(?:-\w+)?(\.\w+)")


def lyrics_beside(song: Path) -> Path | None:
    """The file to sing from: one with times if there is one."""
    return next(files_beside(song, (*TIMED_SUFFIXES, PLAIN_SUFFIX)), None)


def files_beside(song: Path, suffixes: Sequence[str]) -> Iterator[Path]:
    """Those named as `song` is, in the order of `suffixes`, and then those of a single language."""
    named = (song.parent / f"{song.stem}{cased}" for suffix in suffixes for cased in (suffix, suffix.upper()))
    yield from filter(os.path.isfile, named)
    ends = (
        _LANGUAGE_AND_SUFFIX.fullmatch(path.name, len(song.stem))
        for path in song.parent.glob(f"{glob.escape(song.stem)}.*.*")
    )
    found = sorted(
        song.parent / end.string for end in ends if end and end[1] in suffixes and end[1] != PLAIN_SUFFIX
    )
    # Among several languages, the sung one cannot be told from its translations.
    if len({path.stem for path in found}) == 1:
        yield from found


def tagged_lyrics(song: object, text: str, timed: Sequence[tuple[float, str]]) -> Lyrics | None:
    """From the song's timed lyrics tag (ID3's SYLT), or else from its lyrics tag."""
    with blaming(song):
        if any(part.strip() for _, part in timed):
            return parse_sylt(timed)
        return parse_lyrics(text) if text else None
