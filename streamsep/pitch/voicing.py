"""Decides whether the melody being tracked is sung.

A voice is prominent, near the centre, and never still: its pitch wanders even on a held note, while the
partials of most instruments keep their frequency exactly. Each of these adds to the log-odds of a voice.
"""

import math

from streamsep.audio import Floats
from streamsep.dsp.cells import HOP_S, LOWEST_VOICE_CELL, SINGLE_BIN_CELLS
from streamsep.dsp.jit import kernel
from streamsep.dsp.observation import Observation
from streamsep.pitch.tracking import peak_around

SUNG_ABOVE = 0.5  # of activity

_ATTACK_RATE = HOP_S / 0.066
_RELEASE_RATE = HOP_S / 0.3
_WANDER_RATE = HOP_S / 0.15
_CONTEXT_RATE = HOP_S / 1.2
_NOTE_CHANGE = 5  # candidates; a step this large is a new note, not a wander
_CONTEXT_HEAD_START_FRAMES = 3
# What each sign adds to the log-odds of a voice.
_ODDS_FOR_SALIENCE = 3.6
_ODDS_FOR_CONFIDENCE = 0.8
_ODDS_FOR_WANDER = 5.6
_ODDS_FOR_STILLNESS = -6.5
_ODDS_FOR_WIDTH = -1.6
_ODDS_FOR_CONTEXT = 0.25
_PRIOR_LOG_ODDS = -2.2
_MAX_LOG_ODDS = 8.0


class VoiceDetector:
    def __init__(self) -> None:
        self._frames = 0
        self._centre = 0.0
        self._wander = 0.0
        self._context = 0.0
        self._activity = 0.0

    def update(self, salience: Floats, posterior: Floats, comb: Floats, heard: Observation) -> float:
        """The smoothed probability of a voice, given one more frame."""
        best = int(posterior.argmax())
        centre, confidence = peak_around(posterior, best)
        self._follow_wander(centre, confidence)

        still, wide = _shares_of_partials(comb, heard.mid, heard.side, heard.stillness)
        return self._smooth(
            _PRIOR_LOG_ODDS
            + _ODDS_FOR_SALIENCE * float(salience[best])
            + _ODDS_FOR_CONFIDENCE * confidence
            + _ODDS_FOR_WANDER * self._wander
            + _ODDS_FOR_STILLNESS * still
            + _ODDS_FOR_WIDTH * wide
        )

    def _follow_wander(self, centre: float, confidence: float) -> None:
        step = abs(centre - self._centre)
        wander = confidence * min(step, 1.0) if step < _NOTE_CHANGE else 0.0
        self._centre = centre
        self._wander += _WANDER_RATE * (wander - self._wander)

    def _smooth(self, log_odds: float) -> float:
        log_odds = min(max(log_odds, -_MAX_LOG_ODDS), _MAX_LOG_ODDS)
        # A doubtful frame within a sung phrase is likelier to be sung than one among instruments alone.
        self._frames += 1
        context_rate = max(_CONTEXT_RATE, 1 / (self._frames + _CONTEXT_HEAD_START_FRAMES))
        self._context += context_rate * (log_odds - self._context)
        probability = 1 / (1 + math.exp(-log_odds - _ODDS_FOR_CONTEXT * self._context))
        rate = _ATTACK_RATE if probability > self._activity else _RELEASE_RATE
        self._activity += rate * (probability - self._activity)
        return self._activity


@kernel
def _shares_of_partials(comb: Floats, mid: Floats, side: Floats, stillness: Floats) -> tuple[float, float]:
    """How much of the melody's partials holds still, and how much lies off the centre."""
    total, still, wide = 1e-6, 0.0, 0.0
    for cell in range(LOWEST_VOICE_CELL, SINGLE_BIN_CELLS):
        total += comb[cell] * mid[cell]
        still += comb[cell] * mid[cell] * stillness[cell]
        wide += comb[cell] * min(side[cell], mid[cell])
    return still / total, wide / total
