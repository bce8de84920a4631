"""An online NMF of the accompaniment, learned from the cells where the voice is not."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELL_HZ, CELLS, HOP_S
from streamsep.dsp.jit import kernel
from streamsep.dsp.nmf import basis_statistics, update_gains

COMPONENTS = 24
GAIN_UPDATES = 4
MEMORY_S = 1.3

_FORGETTING = np.float32(np.exp(-HOP_S / MEMORY_S))
_FIRST_BASES = np.random.default_rng(0).uniform(0.5, 1.5, (COMPONENTS, CELLS)) / (1 + CELL_HZ / 500)
_FIRST_BASES = (_FIRST_BASES / _FIRST_BASES.sum(axis=1, keepdims=True)).astype(np.float32)
_FIRST_EVIDENCE = np.float32(30)
# A trickle of evidence for the first bases lets unused components, and silent cells, come back to life.
_TRICKLE = np.float32(0.0025)
# Likewise for gains: a component that was silent must be able to explain the next onset.
_GAIN_REVIVAL = np.float32(0.1)

# On one frame, NumPy's calls would cost more than their arithmetic.
_update_gains, _basis_statistics = kernel(update_gains), kernel(basis_statistics)


class AccompanimentModel:
    def __init__(self) -> None:
        self._gains = np.ones((1, COMPONENTS), np.float32)
        self._bases = _FIRST_BASES.copy()
        # The bases are the ratio of these two sums over past frames.
        self._numerator = _FIRST_EVIDENCE * _FIRST_BASES
        self._denominator = np.full_like(_FIRST_BASES, _FIRST_EVIDENCE)

    def update(self, magnitudes: Floats, weights: Floats) -> Floats:
        """Fit one frame where `weights` allows, learn from it, and predict the magnitude of every cell."""
        frame = magnitudes[None], weights[None], self._gains, self._bases
        _fit_gains(*frame)
        estimate = self._gains[0] @ self._bases
        _learn(*frame, self._numerator, self._denominator)
        return estimate


@kernel
def _fit_gains(magnitudes: Floats, weights: Floats, gains: Floats, bases: Floats) -> None:
    fitted = gains + _GAIN_REVIVAL / np.float32(COMPONENTS) * gains.sum()
    for _ in range(GAIN_UPDATES):
        fitted = _update_gains(magnitudes, weights, fitted, bases)
    for k in range(COMPONENTS):
        gains[0, k] = fitted[0, k]


@kernel
def _learn(
    magnitudes: Floats, weights: Floats, gains: Floats, bases: Floats, numerator: Floats, denominator: Floats
) -> None:
    new_numerator, new_denominator = _basis_statistics(magnitudes, weights, gains, bases)
    for k in range(COMPONENTS):
        total = np.float32(0)
        for cell in range(CELLS):
            numerator[k, cell] *= _FORGETTING
            numerator[k, cell] += new_numerator[k, cell] + _TRICKLE * _FIRST_BASES[k, cell]
            denominator[k, cell] *= _FORGETTING
            denominator[k, cell] += new_denominator[k, cell] + _TRICKLE
            total += numerator[k, cell] / denominator[k, cell]
        # Each basis sums to 1, which leaves the level to the gains.
        for cell in range(CELLS):
            numerator[k, cell] /= total
            bases[k, cell] = numerator[k, cell] / denominator[k, cell]
