"""The demo song on paper: its words, their sounds, its tune and its chords."""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from streamsep.lyrics.timed import Line, Word

Curve = NDArray[np.float64]
_Notes = TypeVar("_Notes", float, Curve)

SAMPLE_RATE_HZ = 44_100
BEAT_S = 0.6
BAR_S = 4 * BEAT_S

# One chord a bar, as MIDI notes with the root first: a bar to open, two for each line, and one to close.
_A, _D, _E, _F_SHARP_MINOR = (57, 61, 64), (50, 57, 66), (52, 59, 68), (54, 61, 69)
CHORDS = (_A, _A, _F_SHARP_MINOR, _D, _E, _F_SHARP_MINOR, _D, _E, _A, _A)
SAMPLES = round(len(CHORDS) * BAR_S * SAMPLE_RATE_HZ)

# Each line's words, their ARPAbet phones with "-" between syllables, and a MIDI note for each syllable.
_VERSE = (
    (
        "Morning light on silver sea",
        "M AO R - N IH N, L AY T, AA N, S IH L - V ER, S IY",
        (61, 64, 64, 61, 59, 57, 61),
    ),
    (
        "Slow waves sing a song for me",
        "S L OW, W EY V Z, S IH N, AH, S AO N, F AO R, M IY",
        (62, 66, 66, 64, 62, 61, 59),
    ),
    (
        "When my voice has sailed away",
        "W EH N, M AY, V OY S, HH AE Z, S EY L D, AH - W EY",
        (61, 66, 69, 68, 66, 64, 66),
    ),
    (
        "You can sing it while I play",
        "Y UW, K AE N, S IH N, IH T, W AY L, AY, P L EY",
        (64, 62, 59, 61, 59, 59, 57),
    ),
)
_SYLLABLE_BEATS = (1, 0.5, 1, 0.5, 1, 1, 2.2)


class Syllable(NamedTuple):
    start_s: float
    end_s: float
    note: int
    phones: tuple[str, ...]


def frequency_hz(note: _Notes) -> _Notes:
    return 440 * 2.0 ** ((note - 69) / 12)


def sung_lines() -> Iterator[tuple[Line, list[Syllable]]]:
    """Each line as a karaoke screen needs it, and as the singer does."""
    for number, (text, sounds, notes) in enumerate(_VERSE):
        time_s = (1 + 2 * number) * BAR_S
        tune = zip(notes, _SYLLABLE_BEATS, strict=True)
        words, syllables = [], []
        for word, word_sounds in zip(text.split(), sounds.split(","), strict=True):
            word_start_s = time_s
            for phones in word_sounds.split("-"):
                note, beats = next(tune)
                syllables.append(Syllable(time_s, time_s + beats * BEAT_S, note, tuple(phones.split())))
                time_s = syllables[-1].end_s
            words.append(Word(word_start_s, time_s, word))
        yield Line(words[0].start_s, time_s, text, tuple(words)), syllables
