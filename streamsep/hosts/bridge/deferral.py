"""Carries an exception around Pedalboard, which cannot pass one on, to the code that called it."""

import sys
import threading
import traceback
from types import TracebackType

from streamsep.errors import StreamsepError


def carrier_for(error: BaseException, frames: TracebackType | None = None) -> object:
    """What the compiled half should post to this thread, so that the thread raises `error` later.

    The main thread can be handed the exception itself. Any other takes only an exception class, so it gets
    one whose constructor returns `error`.
    """
    # Each further block adds the frame at which it entered Python.
    error.__traceback__ = frames = frames.tb_next if frames else None
    if threading.get_ident() == threading.main_thread().ident:
        return error
    if frames and sys.version_info < (3, 12) and not isinstance(error, StreamsepError):
        # Python 3.11 will replace the traceback with the caller's.
        error.add_note("Raised inside the effect, at:\n" + "".join(traceback.format_tb(frames)).rstrip())
    return type(type(error).__name__, (BaseException,), {"__new__": lambda *_: error})
