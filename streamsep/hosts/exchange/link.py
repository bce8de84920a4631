"""The engine's side of the memory that it shares with a plugin. plugins/exchange/link.h explains it."""

import ctypes

from streamsep.errors import StreamsepError
from streamsep.hosts.exchange.library import native
from streamsep.hosts.exchange.tape import Tape


class LinkState(ctypes.Structure):
    _fields_ = (
        ("sample_rate", ctypes.c_double),
        ("channels", ctypes.c_int64),
        ("processing_latency_samples", ctypes.c_int64),
        ("buffer_samples", ctypes.c_int64),
        ("start", ctypes.c_int64),
        ("dry_end", ctypes.c_int64),
        ("wet_end", ctypes.c_int64),
    )


class Link:
    """A view of `memory`, which the plugin has filled in."""

    def __init__(self, memory: ctypes.Array[ctypes.c_char]) -> None:
        self._address = ctypes.addressof(memory)
        if not native().link_is_compatible(self._address, len(memory)):
            raise StreamsepError("the plugin is from another version; run `streamsep plugin install` again")
        self._exchange = native().link_exchange(self._address)
        tapes = (Tape(memory, native().link_tape(self._address, name)) for name in range(4))
        self.music, self.accompaniment, self.vocals, self.settings = tapes

    def poll(self) -> LinkState:
        """The plugin ends an engine that stops calling this."""
        state = LinkState()
        native().link_poll(self._address, ctypes.byref(state))
        return state

    def set_ready(self, ready: bool) -> None:
        native().link_set_ready(self._address, ready)

    def resume(self) -> None:
        """Go on at the stream's start, or where the last engine stopped."""
        native().exchange_resume(self._exchange)

    def skip(self, count: int) -> None:
        """Leave the next `count` samples unprocessed."""
        native().exchange_skip(self._exchange, count)
