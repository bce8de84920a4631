"""Keeps other programs from making the engine late."""

import os
import sys
from contextlib import suppress
from pathlib import Path


class Priority:
    """On Linux, the lowest real-time priority while the host plays: above ordinary programs, below the host.

    It is taken only if the host's audio thread has it too, since an overloaded engine would starve any other.
    """

    def __init__(self, host_process: int) -> None:
        self._is_real_time = False
        self._may_be_real_time = False
        if sys.platform == "linux":
            for thread in Path(f"/proc/{host_process}/task").glob("*"):
                with suppress(OSError):
                    self._may_be_real_time |= os.sched_getparam(int(thread.name)).sched_priority > 1

    def follow(self, playing: bool) -> None:
        """A render takes all the time that it can get, so it runs at ordinary priority."""
        if sys.platform == "linux" and self._may_be_real_time and playing != self._is_real_time:
            self._is_real_time = playing
            with suppress(OSError):
                os.sched_setscheduler(
                    0, os.SCHED_FIFO if playing else os.SCHED_OTHER, os.sched_param(playing)
                )
