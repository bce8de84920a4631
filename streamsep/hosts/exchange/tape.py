"""Passes audio between threads without a lock."""

from typing import Self

import numpy as np

from streamsep.audio import Floats
from streamsep.hosts.exchange.library import Struct, native


class Tape:
    """A loop inside `owner` that keeps the latest samples of a stereo stream, by their place in the stream.

    One thread writes and any may read. Positions before the start read as silence.
    """

    def __init__(self, owner: object, address: int) -> None:
        self._owner, self._address = owner, address
        self.capacity_samples: int = native().tape_capacity(address)

    @classmethod
    def alone(cls, least_samples: int) -> Self:
        memory = Struct(native().tape_size(least_samples))
        native().tape_init_alone(memory, least_samples)
        return cls(memory, memory.address)

    @property
    def end(self) -> int:
        return native().tape_end(self._address)

    def write(self, block: Floats) -> None:
        """Mono goes to both sides. Samples that are not finite become silence."""
        frames = np.empty((block.shape[1], 2), np.float32)
        frames[:] = block.T
        native().tape_write(self._address, frames.ctypes.data, len(frames))

    def read(self, start: int, count: int, channels: int = 2) -> Floats:
        """A copy of (channels, count) from position `start`. Mono is the mean of the sides."""
        frames = np.empty((count, 2), np.float32)
        native().tape_read(self._address, start, frames.ctypes.data, count)
        return np.ascontiguousarray(frames.T) if channels == 2 else frames.mean(axis=1)[None]

    def latest(self, count: int) -> Floats:
        return self.read(self.end - count, count)

    def peak(self, count: int) -> float:
        """The largest magnitude among the latest `count` samples."""
        return float(np.abs(self.latest(count)).max())
