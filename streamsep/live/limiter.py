"""Keeps the output under full scale."""

import numpy as np

from streamsep.audio import Floats

CEILING = 0.99
_RELEASE_DB_PER_S = 30.0


class Limiter:
    """Leaves quieter audio untouched and turns all channels down together.

    Pedalboard's limiters either colour everything or look ahead, which would delay the microphone.
    """

    def __init__(self, sample_rate: int) -> None:
        self._release_db_per_sample = _RELEASE_DB_PER_S / sample_rate
        self._reduction_db = 0.0

    def process(self, block: Floats) -> Floats:
        peaks = np.abs(block).max(axis=0)
        if self._reduction_db == 0 and peaks.max() <= CEILING:
            return block
        needed_db = 20 * np.log10(np.maximum(peaks / CEILING, 1), dtype=np.float64)
        # reduction[n] = max(needed[n], reduction[n - 1] - release), unrolled into a running maximum.
        released_db = self._release_db_per_sample * np.arange(1, len(peaks) + 1)
        reduction_db = np.maximum.accumulate(np.maximum(needed_db + released_db, self._reduction_db))
        reduction_db -= released_db
        self._reduction_db = float(reduction_db[-1])
        return block * (10 ** (-reduction_db / 20)).astype(np.float32)
