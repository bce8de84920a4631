"""Runs a session until it ends or the user stops it."""

import gc
import json
import math
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

import click

from streamsep.cli.progress import say
from streamsep.cli.realtime.status_lines import StatusLines
from streamsep.errors import FileError
from streamsep.files.atomic import write_text
from streamsep.karaoke.screen.link import ScreenLink, terminal_is_attached
from streamsep.live.session import Session
from streamsep.live.wording import clock, health

_TICK_S = 0.05
_SWITCH_INTERVAL_S = 0.0002
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def run(session: Session, seconds: float | None, stats_path: Path | None, plain: bool) -> None:
    """Ctrl-C is the usual way to stop, so it counts as success."""
    if stats_path and not stats_path.parent.is_dir():
        raise FileError(f"{stats_path}: its folder does not exist")
    lines = StatusLines()
    with _stop_signals_interrupt(), ExitStack() as stack:
        screen = stack.enter_context(ScreenLink()) if terminal_is_attached() and not plain else None
        stack.enter_context(_interpreter_tuned_for_audio())
        session.start()
        try:
            with suppress(KeyboardInterrupt):
                _play(session, screen or lines, math.inf if seconds is None else seconds)
        finally:
            session.stop()
            if stats_path:
                write_text(stats_path, json.dumps(asdict(session.stats()), indent=2) + "\n")
    _sum_up(session, lines)


def _play(session: Session, display: ScreenLink | StatusLines, seconds: float) -> None:
    gc.freeze()  # a full collection of everything imported so far would outlast a block
    while session.elapsed_s < seconds and session.keep_going() and display.serve(session, _TICK_S):
        pass


def _sum_up(session: Session, lines: StatusLines) -> None:
    stats = session.stats()
    with suppress(OSError):  # the terminal may have been closed
        for problem in session.problems:
            if problem not in lines.problems_said:
                say(f"Error: {problem}")
        if stats.failed_blocks:
            say(f"Processing failed on {stats.failed_blocks} blocks, last with: {stats.last_failure}")
        say(f"Played {clock(session.elapsed_s)}  {health(stats, stats.load)}")
    if session.problems:
        raise click.exceptions.Exit(1)


@contextmanager
def _interpreter_tuned_for_audio() -> Iterator[None]:
    """By default a thread may keep the callback waiting for the global lock 5 ms at a time."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    try:
        yield
    finally:
        sys.setswitchinterval(interval_s)
        gc.unfreeze()


@contextmanager
def _stop_signals_interrupt() -> Iterator[None]:
    """The first signal raises KeyboardInterrupt. Later ones are ignored, so that closing finishes."""

    def interrupt(*_: object) -> None:
        for number in previous:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    # A hang-up that is ignored already means `nohup`.
    wanted = [n for n in _STOP_SIGNALS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    previous = {number: signal.signal(number, interrupt) for number in wanted}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
