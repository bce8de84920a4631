"""The pitches that a voice may have, and where the partials of each fall among the cells."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELL_HZ, SINGLE_BIN_CELLS

CANDIDATES = 176
CENTS_PER_CANDIDATE = 30.0
LOWEST_PITCH_HZ = 70.0
PITCH_HZ = (LOWEST_PITCH_HZ * 2 ** (np.arange(CANDIDATES) * CENTS_PER_CANDIDATE / 1200)).astype(np.float32)
_GAP_PENALTY = 0.65
_LOBE_AREA = 2.5  # of a bell curve of unit height and spread


def _partials(width_hz: float, smear: float) -> tuple[Floats, Floats, Floats]:
    """For each candidate and cell: a lobe on the nearest partial, the lobes' mean, and the partial's number.

    The window gives a lobe its `width_hz`. A voice moves within a frame, which widens the lobe by `smear`
    of its frequency.
    """
    pitch_hz = PITCH_HZ[:, None]
    numbers = np.maximum(np.round(CELL_HZ / pitch_hz), 1)
    spread_hz = np.hypot(width_hz, smear * CELL_HZ)
    lobes = np.exp(-0.5 * ((CELL_HZ - numbers * pitch_hz) / spread_hz) ** 2)
    # Tails are cut off, or their products would be denormal numbers, which are slow.
    lobes = np.where(lobes > 1e-4, lobes, np.float32(0))
    return lobes, np.minimum(_LOBE_AREA * spread_hz / pitch_hz, 1), numbers


def harmonic_templates() -> Floats:
    """(candidates, single-bin cells): positive on partials, negative between them to tell octaves apart."""
    lobes, mean, numbers = _partials(width_hz=12.5, smear=0.018)
    return np.ascontiguousarray(((lobes - _GAP_PENALTY * mean) / np.sqrt(numbers))[:, :SINGLE_BIN_CELLS])


def harmonic_combs(sharp: bool = False) -> Floats:
    """(candidates, cells): how much of each cell a voice at that pitch covers, from 0 to 1."""
    lobes, mean, _ = _partials(width_hz=16.0, smear=0.006) if sharp else _partials(width_hz=26.0, smear=0.015)
    lobes[:, SINGLE_BIN_CELLS:] = mean[:, SINGLE_BIN_CELLS:]
    return lobes
