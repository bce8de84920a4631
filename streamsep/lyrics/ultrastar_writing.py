"""Writes version 1 of the UltraStar format, as github.com/UltraStar-Deluxe/format specifies it."""

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from streamsep.files.tags import read_tags
from streamsep.files.video import has_picture
from streamsep.lyrics.timed import Line
from streamsep.lyrics.ultrastar import BEAT_S_AT_ONE_BPM
from streamsep.pitch.notes import Melody
from streamsep.text import printable

# Only a grid for the times, of 25 ms, and not the song's tempo.
_BPM = 600
_BEAT_S = BEAT_S_AT_ONE_BPM / _BPM
_MIDDLE_C = 60
_LONGEST_HEADER = 500  # characters, which keeps it within the 2048 bytes that the format advises
# The aligner ends a word as it fades, while its note is still held.
_RELEASE_S = 0.2


def song_headers(song: Path, output: Path) -> dict[str, str]:
    """What the UltraStar file at `output` says about `song`."""
    tags = read_tags(song).text
    try:
        folder = os.path.relpath(song.parent.resolve(), output.parent.resolve())
    except ValueError:  # on another drive; the format allows no absolute path
        folder = "."
    reference = Path(folder, song.name).as_posix()
    return {
        "TITLE": (tags.get("title", "").strip() or song.stem)[:_LONGEST_HEADER],
        "ARTIST": (tags.get("artist", "").strip() or "Unknown")[:_LONGEST_HEADER],
        "MP3": reference,
    } | ({"VIDEO": reference} if has_picture(song) else {})


def format_ultrastar(headers: Mapping[str, str], lines: Sequence[Line], melody: Melody) -> str:
    """A phrase for each line, whose words must be timed."""
    gap_ms = round(1000 * lines[0].start_s)
    fields = {"VERSION": "1.0.0", **headers, "BPM": str(_BPM), "GAP": str(gap_ms)}
    rows = [f"#{name}:{printable(value)}" for name, value in fields.items()]
    return "\n".join([*rows, *_body(lines, melody, gap_ms / 1000), "E", ""])


def _body(lines: Sequence[Line], melody: Melody, gap_s: float) -> Iterator[str]:
    words = [word for line in lines for word in line.words]
    ends_s = [min(word.end_s + _RELEASE_S, following.start_s) for word, following in pairwise(words)]
    spans_s = zip((word.start_s for word in words), [*ends_s, words[-1].end_s], strict=True)
    notes_of_words = iter(melody.notes(spans_s))
    end = 0
    for number, line in enumerate(lines):
        if number:
            yield f"- {end}"
            end += 1  # the format wants a phrase's end outside every note
        for text in map(printable, line.spaced_words()):
            notes, bare = next(notes_of_words), text.rstrip()
            # A tilde holds the word on a new pitch. The space after a word comes after its last note.
            texts = [bare, *"~" * (len(notes) - 1)]
            texts[-1] += text[len(bare) :]
            kind = ":" if any(map(str.isalnum, bare)) else "F"  # punctuation earns no points
            for note, its_text in zip(notes, texts, strict=True):
                start = max(end, round((note.start_s - gap_s) / _BEAT_S))
                end = max(start + 1, round((note.end_s - gap_s) / _BEAT_S))
                yield f"{kind} {start} {end - start} {note.pitch - _MIDDLE_C} {its_text}"
