"""When each row of the lyrics is on the screen, and where.

Rows take turns in two places, so that the next can be read ahead and nothing moves while it is sung.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from streamsep.lyrics.pacing import shown_words, word_spans_s
from streamsep.lyrics.timed import Line
from streamsep.text import printable

_FADE_S = 0.2
COUNT_IN_S = 3
_LEAD_S = COUNT_IN_S + 0.5
_HOLD_S = 0.8
# After a rest this long, the screen has cleared, and the singer is counted in.
_REST_S = _LEAD_S + _HOLD_S


@dataclass(eq=False)
class Row:
    text: str
    spans_s: np.ndarray  # (characters, start and end): when each is wiped
    translation: str
    place: int = 0  # 0 is the upper one
    counts_in: bool = False
    shown_s: float = 0.0
    hidden_s: float = 0.0
    turn_s: float = -math.inf  # when it becomes the row to sing

    @property
    def start_s(self) -> float:
        return float(self.spans_s.min())

    @property
    def end_s(self) -> float:
        return float(self.spans_s.max())

    def opacity(self, time_s: float) -> float:
        return _ramp(min(time_s - self.shown_s, self.hidden_s - time_s))

    def waiting(self, time_s: float) -> float:
        """1 while another row is to be sung first, falling to 0 as its turn comes."""
        return _ramp(self.turn_s - time_s)


def schedule(lines: Iterable[Line], wrap: Callable[[str], list[slice]]) -> list[Row]:
    """The rows in the order in which they are sung. `wrap` cuts a line that is too long for one."""
    rows = sorted((row for line in lines for row in _rows(line, wrap)), key=lambda row: row.start_s)
    occupants: dict[int, Row] = {}
    sung_until_s, previous = -_REST_S, None
    for row in rows:
        row.shown_s, row.hidden_s = row.start_s - _LEAD_S, row.end_s + _HOLD_S
        row.counts_in = row.start_s - sung_until_s >= _REST_S
        if previous and not row.counts_in:
            row.place, row.shown_s = 1 - previous.place, previous.shown_s
            row.turn_s = min(previous.end_s, row.start_s)
        if occupant := occupants.get(row.place):
            # It leaves as soon as it is sung if this row is due, and before that if singers overlap.
            occupant.hidden_s = min(occupant.hidden_s, max(occupant.end_s + _FADE_S, row.start_s - _LEAD_S))
            occupant.hidden_s = min(occupant.hidden_s, max(row.start_s - _FADE_S, occupant.start_s))
            row.shown_s = max(row.shown_s, occupant.hidden_s)
        occupants[row.place] = previous = row
        sung_until_s = max(sung_until_s, row.end_s)
    return rows


def _ramp(time_s: float) -> float:
    return min(max(time_s / _FADE_S, 0.0), 1.0)


def _rows(line: Line, wrap: Callable[[str], list[slice]]) -> Iterator[Row]:
    if not line.text.strip():
        return
    words = shown_words(line)
    spans_s: list[tuple[float, float]] = []
    for word, (start_s, end_s) in zip(words, word_spans_s(line), strict=True):
        letters = len(word.rstrip())
        spans_s += pairwise(np.linspace(start_s, end_s, letters + 1))
        spans_s += [(end_s, end_s)] * (len(word) - letters)
    text, translation = printable("".join(words)), printable(" / ".join(line.translations))
    for part in wrap(text):
        if text[part]:
            yield Row(text[part], np.array(spans_s[part]), translation)
