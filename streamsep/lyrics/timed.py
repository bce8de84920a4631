"""Lyrics with times, and the error that lyrics can cause."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

from streamsep.errors import StreamsepError


class LyricsError(StreamsepError, ValueError):
    """Lyrics that cannot be read, or that do not fit their song."""


@dataclass(frozen=True)
class Word:
    start_s: float
    end_s: float
    text: str


@dataclass(frozen=True)
class Line:
    """`words` is empty if only the line is timed, and otherwise spells out `text`, apart from its spaces.

    `confidence` runs from 0 to 1. It is None for a line that was read from a file and not aligned.
    `translations` are not sung, but shown under the line.
    """

    start_s: float
    end_s: float
    text: str
    words: tuple[Word, ...] = ()
    confidence: float | None = None
    translations: tuple[str, ...] = ()

    def spaced_words(self) -> list[str]:
        """`text` cut before each of `words`. Syllables, and Chinese words, have no space after them."""
        starts, position = [], 0
        for word in self.words:
            starts.append(max(position, self.text.find(word.text, position)))
            position = starts[-1] + len(word.text)
        return [self.text[start:stop] for start, stop in pairwise([0, *starts[1:], len(self.text)])]


# The rows that a file shows together. Each has the times of the whole, unless its words are timed.
Cue = list[Line]


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of `source` before any LyricsError."""
    try:
        yield
    except LyricsError as error:
        raise LyricsError(f"{source}: {error}") from None


@contextmanager
def needing_extra() -> Iterator[None]:
    """Around the import of a package that only the `lyrics` extra installs."""
    try:
        yield
    except ImportError as error:
        raise LyricsError(
            f"this language needs {error.name}: install streamsep with its `lyrics` extra"
        ) from None
