"""Lyrics with times, and the error that lyrics can cause."""

from dataclasses import dataclass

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
    """

    start_s: float
    end_s: float
    text: str
    words: tuple[Word, ...] = ()
    confidence: float | None = None
