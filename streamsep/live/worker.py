"""The thread that does a session's processing, and what keeps it on time."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# To wake the worker, the device's thread would have to make a system call, so the worker looks for itself.
_LOOK_EVERY_S = 0.001
_STOP_TIMEOUT_S = 2.0
# NumPy lets go of Python's lock many times in a frame. By default a busy thread then keeps it for 5 ms.
_SWITCH_INTERVAL_S = 0.00005

_switching_lock = threading.Lock()
_earlier_intervals_s: list[float] = []  # one for each worker that runs


@contextmanager
def working(work: Callable[[], bool], real_time: bool) -> Iterator[None]:
    """Call `work` again and again on another thread, with a short rest whenever it returns False.

    Ask for `real_time` only if the device's thread has it too: an overloaded worker would starve any other.
    """
    stopping = threading.Event()

    def run() -> None:
        if real_time:
            _ask_for_real_time()
        while not stopping.is_set():
            if not work():
                time.sleep(_LOOK_EVERY_S)

    thread = threading.Thread(target=run, name="streamsep worker", daemon=True)
    with _switching_often():
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join(_STOP_TIMEOUT_S)


def _ask_for_real_time() -> None:
    """The lowest real-time priority: above all ordinary programs, and below any sound server."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(1))


@contextmanager
def _switching_often() -> Iterator[None]:
    with _switching_lock:
        _earlier_intervals_s.append(sys.getswitchinterval())
        sys.setswitchinterval(min(_SWITCH_INTERVAL_S, _earlier_intervals_s[-1]))
    try:
        yield
    finally:
        with _switching_lock:
            sys.setswitchinterval(_earlier_intervals_s.pop())
