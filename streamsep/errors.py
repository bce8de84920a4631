"""The errors that streamsep raises. Each message is one line, fit to show to a user."""

import errno

from streamsep.text import printable

OUT_OF_MEMORY = "ran out of memory; close other programs, or do less at a time"
# What the loader, the thread library and PyTorch say in place of raising MemoryError.
_OUT_OF_MEMORY_WORDS = ("failed to map segment", "can't start new thread", "allocate memory", "out of memory")


class StreamsepError(Exception):
    """Base of every error that bad input or a missing resource causes.

    Its text is one line without control codes, which names the file, if there is one, and the cause.

    >>> import streamsep
    >>> try:
    ...     streamsep.separate_file("missing.mp3")
    ... except streamsep.StreamsepError as error:
    ...     print(error)
    missing.mp3: No such file or directory
    """

    def __str__(self) -> str:
        return printable(super().__str__())


class AudioError(StreamsepError, ValueError):
    """An array, sample rate or channel count that cannot be processed."""


class SettingError(StreamsepError, ValueError):
    """An unknown method, or a setting outside its range. The command line reports it as wrong usage."""


class FileError(StreamsepError):
    """A file that cannot be read or written."""


class DeviceError(StreamsepError):
    """A sound device that is missing, unsuitable or lost."""


class CancelledError(StreamsepError):
    """The caller stopped a run, which has left no unfinished file behind.

    >>> import threading
    >>> import streamsep
    >>> stop = threading.Event()
    >>> stop.set()
    >>> try:
    ...     streamsep.separate_file("song.wav", cancel=stop)
    ... except streamsep.CancelledError as error:
    ...     print(error)
    song.wav: cancelled
    """


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether a lack of memory caused `error`, under whichever type a library reports it."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        is_vague = isinstance(error, ImportError | RuntimeError) or type(error) is OSError
        if is_vague and any(words in str(error).lower() for words in _OUT_OF_MEMORY_WORDS):
            return True
        error = error.__cause__ or error.__context__
    return False
