"""How far to trust an alignment.

Forced alignment places any words on any sound, and adaptation then flatters them. So the lyrics are judged
against a decoy that gets the same treatment: their own words, in reverse order.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from streamsep.audio import Floats
from streamsep.lyrics.acoustic_model import Indices
from streamsep.lyrics.grammar import UNSUNG
from streamsep.lyrics.search import Placement

# Margins are in nats a frame, averaged over phones, so that a held note counts no more than a consonant.
_SMALLEST_SONG_MARGIN = 0.4
_SMALLEST_LINE_MARGIN = 0.2
_STANDARD_ERRORS = 2.5
# A logistic curve this steep is close to the normal distribution function.
_LOGISTIC_SLOPE = 1.7


def judge(placed: Placement, decoy: Placement, lines: Sequence[Sequence[object]]) -> tuple[float, Floats]:
    """The confidence, from 0 to 1, that the words of `lines` belong to the song, and that of each line."""
    evidence, word = _evidence_by_phone(placed)
    chance = _evidence_by_phone(decoy)[0]
    if len(chance) < 2:
        return 0.0, np.zeros(len(lines), np.float32)
    margins, spread = evidence - chance.mean(), chance.std() + 1e-3
    # A repeated line repeats its luck as well, so it counts once.
    different_share = sum(map(len, set(map(tuple, lines)))) / sum(map(len, lines))
    song_error = spread * np.sqrt(2 / (different_share * len(margins)))
    needed = max(_SMALLEST_SONG_MARGIN, _STANDARD_ERRORS * song_error)
    song = float(special.expit(_LOGISTIC_SLOPE * (margins.mean() - needed) / song_error))

    line = np.repeat(np.arange(len(lines)), list(map(len, lines)))[word]
    phones = np.bincount(line, minlength=len(lines))
    surplus = np.bincount(line, margins - _SMALLEST_LINE_MARGIN, minlength=len(lines))
    by_line = special.expit(_LOGISTIC_SLOPE * surplus / (spread * np.sqrt(np.maximum(phones, 1))))
    return song, (song * by_line * (phones > 0)).astype(np.float32)


def _evidence_by_phone(placement: Placement) -> tuple[Floats, Indices]:
    """The mean evidence for each sung phone, and the word that it belongs to."""
    word, phone, evidence = placement
    starts = np.flatnonzero(np.r_[True, (np.diff(word) != 0) | (np.diff(phone) != 0)])
    means = np.add.reduceat(evidence, starts) / np.diff(starts, append=len(word))
    sung = phone[starts] != UNSUNG
    return means[sung], word[starts][sung]
