"""Music from files, in place of an input device. plugins/exchange/feed.h plays it."""

import numpy as np

from streamsep.audio import Floats
from streamsep.hosts.exchange.library import Struct, native
from streamsep.hosts.exchange.tape import Tape


class Feed(Struct):
    """Write `tape` ahead of `position`, by less than its capacity."""

    def __init__(self, sample_rate: int, least_samples: int) -> None:
        super().__init__(native().feed_size(least_samples))
        native().feed_init(self, sample_rate, least_samples)
        self.tape = Tape(self, native().feed_tape(self))
        self._trace = Tape(self, native().feed_trace(self))

    @property
    def position(self) -> int:
        """Of the next sample to be played."""
        return native().feed_position(self)

    @property
    def dropouts(self) -> int:
        return native().feed_dropouts(self)

    def position_ago(self, samples: int) -> int:
        """What `position` was when that many fewer samples had been given out, silent ones included."""
        (slot,), _ = self.played(self._trace.end - samples, 1)
        position = self.position
        return position - (position - int(slot)) % self.tape.capacity_samples

    def played(self, start: int, count: int) -> tuple[np.ndarray, Floats]:
        """For each sample given out from `start` on: its slot in the tape's loop, and its gain."""
        slots, gains = self._trace.read(start, count)
        return slots.astype(np.intp), gains

    def set_volume(self, volume: float) -> None:
        native().feed_set_volume(self, volume)

    def cue(self) -> int:
        """Fade out, and go on with what is written next. Returns its position."""
        position = self.tape.end
        native().feed_cue(self, position)
        return position
