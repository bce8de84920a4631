"""A stereo song as old records, tapes and bad cables have it. Each takes and gives (vocals, backing)."""

from collections.abc import Callable

import numpy as np

from streamsep.audio import Floats

_LATE_SAMPLES = 13  # 0.3 ms at 44.1 kHz


def _panned(stem: Floats, left: float, right: float) -> Floats:
    return np.float32([[left], [right]]) * stem.mean(axis=0)


def _right_late(stem: Floats) -> Floats:
    return np.array([stem[0], np.roll(stem[1], _LATE_SAMPLES)])


def _right_inverted(stem: Floats) -> Floats:
    return np.array([stem[0], -stem[1]])


PLACEMENTS: dict[str, Callable[[Floats, Floats], tuple[Floats, Floats]]] = {
    "voice right, band left": lambda vocals, backing: (_panned(vocals, 0, 1), _panned(backing, 1, 0)),
    "voice right": lambda vocals, backing: (_panned(vocals, 0, 1.4), backing),
    "one channel late": lambda vocals, backing: (_right_late(vocals), _right_late(backing)),
    "one channel inverted": lambda vocals, backing: (_right_inverted(vocals), _right_inverted(backing)),
}
