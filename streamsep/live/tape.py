"""Passes audio between threads without a lock."""

import numpy as np

from streamsep.audio import Floats


class Tape:
    """A loop that keeps the latest samples of a stream, addressed by their position in the stream.

    One thread writes and any may read. `end` moves only once the samples before it are in place.
    Positions before the start read as silence.
    """

    def __init__(self, channels: int, capacity_samples: int) -> None:
        self._loop = np.zeros((channels, capacity_samples), np.float32)
        self.capacity_samples = capacity_samples
        self.end = 0

    def write(self, block: Floats) -> None:
        offset, count = self.end % self.capacity_samples, block.shape[1]
        before_seam = min(count, self.capacity_samples - offset)
        self._loop[:, offset : offset + before_seam] = block[:, :before_seam]
        self._loop[:, : count - before_seam] = block[:, before_seam:]
        self.end += count

    def read(self, start: int, count: int) -> Floats:
        """A copy of `count` samples from position `start`."""
        offset = start % self.capacity_samples
        after_seam = max(0, offset + count - self.capacity_samples)
        return np.concatenate((self._loop[:, offset : offset + count], self._loop[:, :after_seam]), axis=1)

    def latest(self, count: int) -> Floats:
        return self.read(self.end - count, count)

    def peak(self, count: int) -> float:
        """The largest magnitude among the latest `count` samples."""
        return float(np.abs(self.latest(count)).max())


def fit_channels(block: Floats, channels: int) -> Floats:
    """Mono goes to both sides; anything goes to mono as its mean."""
    if len(block) == channels:
        return block
    return np.repeat(block.mean(axis=0, keepdims=True), channels, axis=0)
