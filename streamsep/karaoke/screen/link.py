"""The audio process's end of the screen.

The screen sends requests, each a tuple that starts with a verb. Only "status" is answered, and the screen
waits for the answer before it asks again, so a frozen terminal never fills the pipe.
"""

import os
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any, Self

from streamsep.errors import StreamsepError
from streamsep.karaoke.background import BackgroundProcess

if TYPE_CHECKING:
    from streamsep.live.session import Session

_NICENESS = 5
_CLOSING_S = 10.0


def terminal_is_attached() -> bool:
    with suppress(AttributeError, OSError):  # on Windows, or with no controlling terminal
        if os.tcgetpgrp(0) != os.getpgrp():
            return False  # a background job that touches the terminal is stopped
    streams = (sys.stdin, sys.stderr)  # Textual draws on standard error
    return all(stream and stream.isatty() for stream in streams) and os.environ.get("TERM") != "dumb"


class ScreenLink:
    def __enter__(self) -> Self:
        self._screen = BackgroundProcess(_show_screen, niceness=_NICENESS)
        self._shown = False
        return self

    def __exit__(self, *exception: object) -> None:
        self._screen.close(_CLOSING_S if self._shown else 0.0)  # it has the terminal to restore

    def serve(self, session: "Session", wait_s: float) -> bool:
        """Wait for one request and carry it out. Returns whether to go on."""
        connection = self._screen.connection
        try:
            if not connection.poll(wait_s):
                return True
            request = connection.recv()
            if request == ("status",):
                self._shown = True
                connection.send(session.status())
                return True
        except (EOFError, ConnectionError):
            raise StreamsepError("the screen closed unexpectedly; --plain runs without it") from None
        return obey(session, request)


def obey(session: "Session", request: tuple[Any, ...]) -> bool:
    """Carry out what a key asks for. Returns whether to go on."""
    verb, *arguments = request
    if verb in ("nudge", "toggle"):
        getattr(session.controls, verb)(*arguments)
    elif verb in ("seek", "skip") and hasattr(session, verb):
        getattr(session, verb)(*arguments)
    return verb != "quit"


def _show_screen(connection: Connection) -> None:
    # multiprocessing closes the child's sys.stdin, though not the descriptor under it.
    sys.stdin = sys.__stdin__ = open(0, closefd=False)  # type: ignore[misc]  # noqa: SIM115
    from streamsep.karaoke.screen.app import Screen

    # The first answer comes once the music plays; an error before that finds the terminal untouched.
    connection.send(("status",))
    Screen(connection, connection.recv()).run(mouse=False)
