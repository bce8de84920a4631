"""First-in, first-out buffers of samples."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from streamsep.audio import Floats


class SampleQueue:
    """Holds (channels, samples). The storage grows to fit the largest backlog and is then reused."""

    def __init__(self, channels: int, leading_zeros: int = 0) -> None:
        self._storage = np.zeros((channels, max(4 * leading_zeros, 4096)), np.float32)
        self._start = 0
        self._stop = leading_zeros

    def __len__(self) -> int:
        return self._stop - self._start

    def push(self, samples: Floats) -> None:
        count = samples.shape[1]
        if self._stop + count > self._storage.shape[1]:
            self._make_room(count)
        self._storage[:, self._stop : self._stop + count] = samples
        self._stop += count

    def peek(self) -> Floats:
        """Everything queued, as a view that holds until the next push."""
        return self._storage[:, self._start : self._stop]

    def pop(self, count: int) -> Floats:
        """Remove up to `count` of the oldest samples and return them, as a view like `peek`'s."""
        samples = self.peek()[:, :count]
        self._start += samples.shape[1]
        return samples

    def _make_room(self, count: int) -> None:
        queued = self.peek()
        needed = len(self) + count
        if needed > self._storage.shape[1]:
            self._storage = np.empty((len(self._storage), 2 * needed), np.float32)
        self._start, self._stop = 0, queued.shape[1]
        self._storage[:, : self._stop] = queued


def fanned_out(blocks: Iterable[Floats], readers: int) -> list[Iterator[Floats]]:
    """The same blocks for each reader. Unlike `itertools.tee`, it keeps none that all have read."""
    source = iter(blocks)
    unread: list[deque[Floats]] = [deque() for _ in range(readers)]

    def read(own: deque[Floats]) -> Iterator[Floats]:
        while True:
            if not own:
                if (block := next(source, None)) is None:
                    return
                kept = block.copy()  # the source may use its buffer again
                for waiting in unread:
                    waiting.append(kept)
            yield own.popleft()

    return [read(own) for own in unread]
