"""The worker's side of the exchange. plugins/exchange/exchange.h draws the whole."""

import ctypes
import math

from streamsep.hosts.exchange.library import Struct, native
from streamsep.hosts.exchange.tape import Tape

_FOR_DEVICES = 0


class Counts(ctypes.Structure):
    _fields_ = tuple((name, ctypes.c_int64) for name in ("late_blocks", "buffer_samples", "latency_samples"))


class Exchange(Struct):
    """The worker has `buffer_s` for each sample, rounded up to whole blocks: of `block_size` at first, and
    then of the device's own size."""

    def __init__(self, sample_rate: int, buffer_s: float, block_size: int) -> None:
        super().__init__(native().exchange_size(sample_rate, _FOR_DEVICES))
        native().exchange_init(self, sample_rate, math.ceil(buffer_s * sample_rate), _FOR_DEVICES)
        native().exchange_fit_buffer(self, block_size)
        self.sample_rate = sample_rate
        tapes = (Tape(self, native().exchange_tape(self, name)) for name in range(5))
        self.dry, self.wet, self.voice, self.reverb, self.output = tapes

    def counts(self) -> Counts:
        counts = Counts()
        native().exchange_count(self, ctypes.byref(counts))
        return counts

    def control(self, bypass: bool, paused: bool, microphone_level: float, reverb: float) -> None:
        native().exchange_control(self, bypass, paused, microphone_level, reverb)

    def set_processing_latency(self, samples: int) -> None:
        native().exchange_set_processing_latency(self, samples)

    def skip(self, count: int) -> None:
        """Leave the next `count` samples of music unprocessed."""
        native().exchange_skip(self, count)
