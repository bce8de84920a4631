"""Transposing the key that a tag names, in the notation that it uses."""

import re

_SHARPS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
# As their key signatures spell them.
_MAJOR_KEYS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINOR_KEYS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
_FIFTHS_IN_A_SEMITONE = 7


def transpose_key(key: str, semitones: float) -> str | None:
    """Takes "Am", "F# minor", Camelot's "8A" and Open Key's "1m". None if the new key has no name."""
    if semitones % 12 == 0:
        return key
    if semitones % 1:
        return None
    if wheel := re.fullmatch(r"(0?[1-9]|1[0-2])([ABabdm])", key.strip()):
        return f"{(int(wheel[1]) - 1 + _FIFTHS_IN_A_SEMITONE * int(semitones)) % 12 + 1}{wheel[2]}"
    if named := re.fullmatch(r"([A-G])([#♯b♭]?)( ?(?i:m|min|minor|maj|major)?)", key.strip()):
        letter, accidental, mode = named.groups()
        is_minor = mode.strip() == "m" or "min" in mode.lower()
        pitch_class = (_SHARPS.index(letter) + _ACCIDENTALS[accidental] + int(semitones)) % 12
        return (_MINOR_KEYS if is_minor else _MAJOR_KEYS)[pitch_class] + mode
    return None
