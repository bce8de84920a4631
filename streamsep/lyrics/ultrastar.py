"""Reads the words and times of an UltraStar song: `#` headers, and a row for each note."""

import re
from collections.abc import Sequence
from dataclasses import replace

from streamsep.lyrics.decoding import tidied
from streamsep.lyrics.syllables import line_from_syllables, missing_space
from streamsep.lyrics.timed import Cue, LyricsError, Word

_HEADER = re.compile(r"\s*#(\w+)\s*:(.*)")
# Its kind, first beat, beats and pitch. One space follows, and any other belongs to the text.
_NOTE = re.compile(r"\s*[:*FRG]\s*(-?\d{1,7})\s+(-?\d{1,7})\s+-?\d{1,4}(?:\s(.*))?")
_LINE_BREAK = re.compile(r"-\s*(-?\d{1,7})(?:\s+(-?\d{1,7}))?")
_SINGER = re.compile(r"P\s*\d")
_NUMBER = re.compile(r"[+-]?\d{1,9}(?:[.,]\d{0,20})?")
# Its "BPM" counts a quarter of the beats that the notes count.
BEAT_S_AT_ONE_BPM = 60 / 4


def is_ultrastar(rows: Sequence[str]) -> bool:
    return any(map(_HEADER.match, rows)) and any(map(_NOTE.fullmatch, rows))


def ultrastar_cues(rows: Sequence[str]) -> list[Cue]:
    headers = {header[1].upper(): header[2].strip() for header in map(_HEADER.match, rows) if header}
    bpm, gap_s = _number("BPM", headers.get("BPM", "")), _number("GAP", headers.get("GAP") or "0") / 1000
    if bpm <= 0:
        raise LyricsError("the #BPM of an UltraStar song must be above 0")
    relative = headers.get("RELATIVE", "").lower() == "yes"
    space = missing_space([note[3] or "" for note in map(_NOTE.fullmatch, rows) if note])
    lines: list[list[Word]] = [[]]
    first_beat = 0
    for number, row in enumerate(rows, 1):
        mark = row.strip()
        if note := _NOTE.fullmatch(row):
            beats = (first_beat + int(note[1]), first_beat + int(note[1]) + max(0, int(note[2])))
            start_s, end_s = (round(max(0.0, gap_s + beat * BEAT_S_AT_ONE_BPM / bpm), 3) for beat in beats)
            _add_note(lines[-1], Word(start_s, end_s, (note[3] or "").replace("~", "") + space))
        elif line_break := _LINE_BREAK.fullmatch(mark):
            first_beat += int(line_break[2] or line_break[1]) if relative else 0
            lines.append([])
        elif _SINGER.fullmatch(mark):
            first_beat = 0
            lines.append([])
        elif mark == "E":
            break
        elif mark and not mark.startswith("#") and (len(lines) > 1 or lines[0]):
            raise LyricsError(f"line {number} is not an UltraStar note")
    return [[line_from_syllables(notes)] for notes in lines if notes]


def _add_note(notes: list[Word], note: Word) -> None:
    """A note with no text of its own holds the syllable before it."""
    if tidied(note.text):
        notes.append(note)
    elif notes:
        held = notes[-1]
        notes[-1] = replace(
            held,
            end_s=max(held.end_s, note.end_s),
            text=held.text.rstrip() + " " * (held.text + note.text).endswith(" "),
        )


def _number(name: str, value: str) -> float:
    if not _NUMBER.fullmatch(value):
        raise LyricsError(f"an UltraStar song needs a number after #{name}:")
    return float(value.replace(",", "."))
