"""What passes between the audio process and the server's.

The server starts from a plan. Then it sends lists of orders, and waits for the one report that answers each.
So a report shows the effect of all orders before it, and a server that hangs never fills the pipe.
"""

from dataclasses import dataclass
from pathlib import Path
from socket import socket
from typing import Any

from streamsep.karaoke.party.access import Access
from streamsep.karaoke.party.library import Track
from streamsep.karaoke.song import Ending, Sheet
from streamsep.live.settings import KaraokeControls

Order = tuple[Any, ...]  # a verb that `PartyLink` knows, and its arguments


@dataclass(frozen=True, kw_only=True)
class Plan:
    access: Access
    sockets: list[socket]  # already listening
    folder: Path  # of the index and the queue
    controls: KaraokeControls
    has_microphone: bool = False
    encoding: str | None = None  # of lyrics files
    opener: Track | None = None  # a song with lyrics, to begin with if the queue is empty


@dataclass(frozen=True, kw_only=True)
class Report:
    controls: KaraokeControls
    at_s: float = 0.0  # by time.perf_counter, which all processes share
    position_s: float = 0.0  # of what is heard at that moment
    duration_s: float | None = None
    microphone_hz: float = 0.0
    microphone_lag_s: float = 0.0
    readiness: float = 0.0  # of the first song to be prepared
    sheet: Sheet | None = None  # only if it has changed
    endings: tuple[Ending, ...] = ()
    is_device_lost: bool = False
    is_indexing: bool = True
