"""Runs work in another process, where it cannot hold the audio's global lock."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any


class BackgroundProcess:
    """Calls `job(connection, *arguments)` in a new interpreter, `niceness` below this one in priority."""

    def __init__(self, job: Callable[..., None], *arguments: Any, niceness: int) -> None:
        # A forked copy would inherit PortAudio's locks without the threads that release them.
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=_run, args=(job, theirs, *arguments), daemon=True)
        self._process.start()
        theirs.close()
        if hasattr(os, "setpriority") and self._process.pid:
            with suppress(OSError):  # it may have ended already
                ours = os.getpriority(os.PRIO_PROCESS, 0)
                os.setpriority(os.PRIO_PROCESS, self._process.pid, ours + niceness)

    def close(self, patience_s: float = 0.0) -> None:
        """Hang up, and end the process if it has not left by itself in time."""
        self.connection.close()
        self._process.join(patience_s)
        self._process.kill()
        self._process.join()


def _run(job: Callable[..., None], connection: Connection, *arguments: Any) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # these reach the parent too, which ends things in order
    with suppress(EOFError, ConnectionError):
        job(connection, *arguments)


def end_with_parent() -> None:
    """In a job that has nothing to tidy up: exit as soon as the parent does, even if that is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
