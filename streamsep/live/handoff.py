"""Keeps slow or failing processing away from the device's callback."""

import math
import time
from typing import Protocol

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.ramp import Ramp
from streamsep.live.chain import one_line
from streamsep.live.tape import Tape

_FADE_S = 0.005
_TAPE_S = 8
# A worker this far past its deadline gives up on the backlog.
_HOPELESS_S = 0.25


class Processor(Protocol):
    @property
    def latency_samples(self) -> int: ...

    def process(self, block: Floats) -> Floats: ...


class Handoff:
    """The callback calls `exchange`, which never waits. A worker thread calls `work`.

    Each sample is due at the output a fixed time after it came in, so delay cannot build up. If the
    processed ("wet") sample is not there by then, the unprocessed ("dry") one plays in its place.
    The worker must stay one fade ahead, so that wet samples are always left to fade out with.
    """

    def __init__(
        self, processor: Processor, sample_rate: int, channels: int, block_size: int, buffer_s: float
    ) -> None:
        self._processor, self._block_size = processor, block_size
        self._fade_samples = round(_FADE_S * sample_rate)
        self._buffer_samples = math.ceil(buffer_s * sample_rate / block_size) * block_size
        self._hopeless_samples = self._buffer_samples + round(_HOPELESS_S * sample_rate)
        self.dry = Tape(channels, _TAPE_S * sample_rate)
        self._wet = Tape(channels, _TAPE_S * sample_rate)
        self._wet_valid_from = -math.inf
        self._on_time = Ramp(1.0, sample_rate, _FADE_S)
        self._engaged = Ramp(1.0, sample_rate)
        self._dry_delay_samples = self.latency_samples
        self.late_blocks = self.failed_blocks = 0
        self.last_failure: str | None = None
        self.busy_s = 0.0

    @property
    def latency_samples(self) -> int:
        return self._buffer_samples + self._fade_samples + self._processor.latency_samples

    def exchange(self, block: Floats, bypass: bool) -> Floats:
        """Take the next (channels, block_size) of input and give the next of output."""
        count, now = block.shape[1], self.dry.end
        self.dry.write(block)
        due = now - self._buffer_samples - self._fade_samples
        on_time = self._wet.end >= due + count + self._fade_samples and due >= self._wet_valid_from
        self.late_blocks += not on_time
        share = self._on_time.advance(float(on_time), count) * self._engaged.advance(float(not bypass), count)
        dry = self._delayed_dry(now, count)
        return dry + share * (self._wet.read(due, count) - dry)

    def work(self) -> None:
        """Process every block that is waiting."""
        while (backlog := self.dry.end - self._wet.end) >= self._block_size:
            if backlog > self._hopeless_samples + self._block_size:
                self._skip(backlog - self._block_size)
            started_s = time.perf_counter()
            try:
                self._wet.write(self._processor.process(self.dry.read(self._wet.end, self._block_size)))
            except Exception as error:
                self.failed_blocks += 1
                self.last_failure = one_line(error)
                self._skip(self._block_size)
            self.busy_s += time.perf_counter() - started_s

    def _skip(self, count: int) -> None:
        # After a gap, the processor first gives out what it held from before the gap.
        self._wet_valid_from = self._wet.end + count + self._processor.latency_samples
        self._wet.end += count

    def _delayed_dry(self, now: int, count: int) -> Floats:
        dry = self.dry.read(now - self._dry_delay_samples, count)
        if (delay_samples := self.latency_samples) != self._dry_delay_samples:
            self._dry_delay_samples = delay_samples
            moved = self.dry.read(now - delay_samples, count)
            dry += np.linspace(0, 1, count, dtype=np.float32) * (moved - dry)
        return dry
