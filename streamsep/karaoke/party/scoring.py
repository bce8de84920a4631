"""How well the microphone followed the melody, in any octave."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from streamsep.pitch.notes import Note

_IN_TUNE_SEMITONES = 0.5  # full marks up to here
_WRONG_SEMITONES = 1.5  # and none from here
_LEEWAY_S = 0.1  # a singer may reach a note this early, or leave it this late
_FEWEST_READINGS = 20


class Reading(NamedTuple):
    time_s: float
    pitch: float | None  # a MIDI note, moved to the song's own key; None if nobody sang


def accuracy(reading: Reading, melody: Sequence[Note]) -> float:
    """From 0 to 1, against the nearest in pitch of the notes at that time."""
    if reading.pitch is None:
        return 0.0
    notes = _notes_at(reading.time_s, melody, _LEEWAY_S)
    off = min((abs((reading.pitch - note.pitch + 6) % 12 - 6) for note in notes), default=_WRONG_SEMITONES)
    return min(max((_WRONG_SEMITONES - off) / (_WRONG_SEMITONES - _IN_TUNE_SEMITONES), 0.0), 1.0)


def score(readings: Sequence[Reading], melody: Sequence[Note]) -> int | None:
    """From 0 to 100: the mean accuracy while a note lasts. None if too little was heard of the melody."""
    marks = [accuracy(reading, melody) for reading in readings if _notes_at(reading.time_s, melody, 0.0)]
    return round(100 * sum(marks) / len(marks)) if len(marks) >= _FEWEST_READINGS else None


def _notes_at(time_s: float, melody: Sequence[Note], leeway_s: float) -> Sequence[Note]:
    first = bisect_right(melody, time_s - leeway_s, key=lambda note: note.end_s)
    return melody[first : bisect_left(melody, time_s + leeway_s, key=lambda note: note.start_s)]
