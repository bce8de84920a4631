"""Music from files, in place of an input device. plugins/exchange/feed.h plays it."""

from streamsep.hosts.exchange.library import Struct, native
from streamsep.hosts.exchange.tape import Tape


class Feed(Struct):
    """Write `tape` ahead of `position`, by less than its capacity."""

    def __init__(self, sample_rate: int, least_samples: int) -> None:
        super().__init__(native().feed_size(least_samples))
        native().feed_init(self, sample_rate, least_samples)
        self.tape = Tape(self, native().feed_tape(self))

    @property
    def position(self) -> int:
        """Of the next sample to be played."""
        return native().feed_position(self)

    @property
    def dropouts(self) -> int:
        return native().feed_dropouts(self)

    def cue(self) -> int:
        """Fade out, and go on with what is written next. Returns its position."""
        position = self.tape.end
        native().feed_cue(self, position)
        return position
