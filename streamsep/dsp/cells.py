"""The engine's time-frequency grid, which is the same at every sample rate.

A 48 ms window puts bins about 21 Hz apart whatever the rate. Up to 3.3 kHz, where partials can be told apart,
each bin is a cell; above that, cells pool more and more bins, up to 16 kHz. Models see cells, not bins.
"""

import numpy as np
from scipy import fft

from streamsep.dsp.stft import Framing

HOP_S = 0.024
BIN_HZ = 1 / (2 * HOP_S)
# Files are heard through windows this many times as long: to the models, as much faster and higher.
LONG_WINDOW_STRETCHES = 4 / 3, 2
SINGLE_BIN_CELLS = 160
LOWEST_VOICE_CELL = 5  # about 100 Hz; the bass below would swamp any sum over cells
BINS_PER_CELL = np.repeat([1, 2, 6, 20], [SINGLE_BIN_CELLS, 48, 32, 16])
CELLS = len(BINS_PER_CELL)
CELL_EDGES = np.concatenate([[0], np.cumsum(BINS_PER_CELL)])
CELL_HZ = (BIN_HZ * (CELL_EDGES[:-1] + CELL_EDGES[1:] - 1) / 2).astype(np.float32)


def engine_framing(sample_rate: float) -> Framing:
    """Half-overlapping sine windows, with the hop nearest to HOP_S that the FFT is fast for."""
    ideal = round(HOP_S * sample_rate)
    hop = min(fft.prev_fast_len(ideal), fft.next_fast_len(ideal), key=lambda size: abs(size - ideal))
    # Some unusual rates have no fast size near enough, and there the grid matters more than the speed.
    if abs(hop - ideal) > 0.02 * ideal:
        hop = ideal
    return Framing(2 * hop, hop)


def cell_of_bins(bins: int) -> np.ndarray:
    """The cell whose mask each bin takes. Bins above the last cell take its mask."""
    return np.minimum(np.searchsorted(CELL_EDGES, np.arange(bins), side="right") - 1, CELLS - 1)
