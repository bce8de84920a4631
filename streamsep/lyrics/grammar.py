"""Lyrics as a graph of HMM states: `[rest] word [pause] word ... [rest] word ... [rest]`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamsep.lyrics.acoustic_model import SILENCE, Indices, Phones, PhoneSet, is_vowel
from streamsep.lyrics.viterbi import IMPOSSIBLE, Graph

# The ways to sing one word.
Choices = Sequence[Phones]

# Stands for the senone, phone or word of a pause or a rest.
UNSUNG = -1

# Log weights for each 10 ms. A singer holds vowels, so they may last five times as long as consonants.
_HOLD_VOWEL = -0.05
_HOLD_CONSONANT = -0.25
_HOLD_PAUSE = -0.1
_HOLD_REST = -0.01
_BEGIN_PAUSE = -2.0
# Lines mostly follow each other closely. An instrumental break is rare, but may last for any time.
_BEGIN_BREAK = -8.0
# The middle state is repeated, so that no vowel is shorter than 50 ms.
_VOWEL_STATES = (0, 1, 1, 1, 2)
_CONSONANT_STATES = (0, 1, 2)


class Grammar(NamedTuple):
    """The columns of `graph` are senones. The arrays say what each state belongs to, or hold UNSUNG."""

    graph: Graph
    word: Indices
    phone: Indices
    fewest_frames: int


def build_grammar(lines: Sequence[Sequence[Choices]], phone_set: PhoneSet) -> Grammar:
    """Words are numbered through all `lines`. One with no pronunciation matches a moment of any sound."""
    builder = _Builder(phone_set)
    ends = [builder.add_state([], UNSUNG, hold=0.0)]
    word = 0
    for line in lines:
        usual = [choices[0] if choices else (SILENCE,) for choices in ([], *line, [])]
        for place, choices in enumerate(line):
            ends_line = place == len(line) - 1
            left, right = usual[place][-1], usual[place + 2][0]
            ends = [builder.add_word(ends, word, (left, *phones, right)) for phones in choices] or [
                builder.add_state(ends, UNSUNG, _HOLD_CONSONANT, word=word)
            ]
            gaps = [(_HOLD_REST, 0.0), (0.0, _BEGIN_BREAK)] if ends_line else [(_HOLD_PAUSE, _BEGIN_PAUSE)]
            ends += [builder.add_state(ends, UNSUNG, hold, begin) for hold, begin in gaps]
            word += 1
    builder.add_state(ends, UNSUNG, hold=0.0)
    return builder.grammar()


class _Builder:
    def __init__(self, phone_set: PhoneSet) -> None:
        self._phone_set = phone_set
        self._labels: list[tuple[int, int, int]] = []
        self._holds: list[float] = []
        self._arcs: list[tuple[int, int, float]] = []
        self._fewest_frames: list[int] = []

    def add_word(self, sources: list[int], word: int, phones: Phones) -> int:
        """Add `phones`, of which the first and last are only context. Returns the word's last state."""
        for place in range(1, len(phones) - 1):
            left, phone, right = phones[place - 1 : place + 2]
            senones = self._phone_set.senones(left, phone, right, place == 1, place == len(phones) - 2)
            states, hold = (
                (_VOWEL_STATES, _HOLD_VOWEL) if is_vowel(phone) else (_CONSONANT_STATES, _HOLD_CONSONANT)
            )
            index = self._phone_set.index_of[phone]
            for state in states:
                sources = [self.add_state(sources, senones[state], hold, word=word, phone=index)]
        return sources[0]

    def add_state(
        self,
        sources: list[int],
        senone: int,
        hold: float,
        begin: float = 0.0,
        word: int = UNSUNG,
        phone: int = UNSUNG,
    ) -> int:
        state = len(self._labels)
        self._labels.append((senone, word, phone))
        self._holds.append(hold)
        self._arcs += [(source, state, begin) for source in sources]
        self._fewest_frames.append(1 + min((self._fewest_frames[source] for source in sources), default=0))
        return state

    def grammar(self) -> Grammar:
        senone, word, phone = np.array(self._labels).T
        source, target, weight = (np.array(part) for part in zip(*self._arcs, strict=True))
        jumps = target != source + 1
        advance = np.full(len(senone), IMPOSSIBLE, np.float32)
        advance[target[~jumps]] = weight[~jumps]
        graph = Graph(
            senone.astype(np.int32),
            np.array(self._holds, np.float32),
            advance,
            source[jumps].astype(np.int32),
            target[jumps].astype(np.int32),
            weight[jumps].astype(np.float32),
        )
        return Grammar(graph, word, phone, self._fewest_frames[-1])
