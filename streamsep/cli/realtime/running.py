"""Runs a session until it ends or the user stops it."""

import gc
import json
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, Protocol

import click

from streamsep.cli.progress import say
from streamsep.cli.realtime.status_lines import StatusLines
from streamsep.errors import DeviceError, FileError
from streamsep.files.atomic import write_text
from streamsep.karaoke.screen.link import ScreenLink, terminal_is_attached
from streamsep.live.portaudio import driver_noise_hidden
from streamsep.live.session import Session
from streamsep.live.wording import clock, health

_TICK_S = 0.05
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Face(Protocol):
    def serve(self, session: Any, wait_s: float) -> bool:
        """Wait up to `wait_s` for what the user wants, and do it. Returns whether to go on."""


def run(
    session: Session,
    seconds: float | None,
    stats_path: Path | None,
    plain: bool,
    make_face: Callable[[StatusLines], Face] | None = None,
) -> None:
    """A face stands in for the terminal. Ctrl-C is the usual way to stop, so it counts as success."""
    if stats_path and not stats_path.parent.is_dir():
        raise FileError(f"{stats_path}: its folder does not exist")
    lines = StatusLines()
    face = make_face(lines) if make_face else None
    with _stop_signals_interrupt() as interrupted, ExitStack() as stack:
        if face is None and terminal_is_attached() and not plain:
            face = stack.enter_context(ScreenLink())
        stack.enter_context(_only_python_on_stderr())
        session.start()
        try:
            with suppress(KeyboardInterrupt):
                _play(session, face or lines, math.inf if seconds is None else seconds, interrupted)
        finally:
            session.stop()
            if stats_path:
                write_text(stats_path, json.dumps(asdict(session.stats()), indent=2) + "\n")
    with suppress(OSError):  # the terminal may have been closed
        _sum_up(session, lines, stats_path)
    if session.lost and not interrupted.is_set():
        raise DeviceError(session.lost)
    if session.problems:
        raise click.exceptions.Exit(1)


def _play(session: Session, face: Face, seconds: float, interrupted: threading.Event) -> None:
    """Time spent waiting for a lost device counts towards `seconds`, so that a script comes to an end."""
    gc.freeze()  # a full collection of everything imported so far would make a block late
    try:
        while session.elapsed_s < seconds and not interrupted.is_set():
            started_s = time.monotonic()
            if not (session.keep_going() and face.serve(session, _TICK_S)):
                return
            if session.lost:
                seconds -= time.monotonic() - started_s
    finally:
        gc.unfreeze()


def _sum_up(session: Session, lines: StatusLines, stats_path: Path | None) -> None:
    stats = session.stats()
    lines.say_messages(session.notes, session.problems)
    if stats.failed_blocks:
        say(f"Processing failed on {stats.failed_blocks} blocks, last with: {stats.last_failure}")
    for path in filter(None, (session.recorder and session.recorder.path, stats_path)):
        say(f"Wrote {path}")
    say(f"Played {clock(session.elapsed_s)}  {health(stats, stats.load)}")


@contextmanager
def _only_python_on_stderr() -> Iterator[None]:
    """ALSA prints a line for each dropout, and PortAudio several for a lost device, even over the screen."""
    with ExitStack() as stack:
        if (stderr := sys.__stderr__) and sys.stderr is stderr:
            own = os.fdopen(os.dup(2), "w", buffering=1, encoding=stderr.encoding, errors="backslashreplace")
            stack.callback(_close_quietly, own)
            stack.enter_context(redirect_stderr(own))
            stack.enter_context(driver_noise_hidden())
        yield


def _close_quietly(file: IO[str]) -> None:
    with suppress(OSError):  # the terminal may have been closed
        file.close()


@contextmanager
def _stop_signals_interrupt() -> Iterator[threading.Event]:
    """The first signal raises KeyboardInterrupt. Later ones are ignored, so that closing finishes.

    It also sets the event, since an exception is lost if it is raised inside a C library's callback.
    """
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        for number in previous:
            signal.signal(number, signal.SIG_IGN)
        interrupted.set()
        raise KeyboardInterrupt

    # A hang-up that is ignored already means `nohup`.
    wanted = [n for n in _STOP_SIGNALS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    previous = {number: signal.signal(number, interrupt) for number in wanted}
    try:
        yield interrupted
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
