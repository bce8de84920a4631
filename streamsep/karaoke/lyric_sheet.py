"""Finds a song's lyrics, has them timed if they are plain, and says which word is being sung."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from multiprocessing.connection import Connection
from pathlib import Path

from streamsep.errors import StreamsepError
from streamsep.karaoke.background import BackgroundProcess, end_with_parent
from streamsep.live.status import LyricsView
from streamsep.lyrics.decoding import read_text
from streamsep.lyrics.lrc import parse_lrc
from streamsep.lyrics.text import sung_lines
from streamsep.lyrics.timed import Line

_NICENESS = 19
_LEAST_CONFIDENCE = 0.5  # wrong times would mislead a singer more than none
_LINES_EACH_WAY = 8
_UNTIMED_LINES = 40
# A line with no word times lasts until the next, which may come after a long solo.
_SLOWEST_WORD_S = 0.8


def lyrics_beside(song: Path) -> Path | None:
    candidates = (song.with_suffix(suffix) for suffix in (".lrc", ".LRC", ".txt", ".TXT"))
    return next((path for path in candidates if path.is_file()), None)


class LyricSheet:
    """The lyrics in the file at `path`, or without one, those in the song's own tag.

    If they cannot be read, `problem` says why, and so does the view.
    """

    def __init__(self, song: Path, path: Path | None, tag: str) -> None:
        self._song, self._path = song, path
        self._aligner: BackgroundProcess | None = None
        self._progress = 0.0
        self._lines: Sequence[Line] = ()
        self._untimed: list[str] = []
        self._remark = "" if path or tag else f"No lyrics. Put {song.stem}.lrc or .txt beside the song."
        self.problem: str | None = None
        try:
            if path or tag:
                text = read_text(path) if path else tag
                self._lines = parse_lrc(text)
                self._untimed = [] if self._lines else sung_lines(text)
        except StreamsepError as error:
            source = str(path or song)
            self._remark = self.problem = str(error) if source in str(error) else f"{source}: {error}"
        self._needs_timing = bool(self._untimed)

    def tend(self) -> None:
        """Start the timing if it is needed, and collect its news. Never waits."""
        if not self._needs_timing:
            return
        if self._aligner is None:
            self._aligner = BackgroundProcess(_align, self._song, self._path, niceness=_NICENESS)
        try:
            while self._needs_timing and self._aligner.connection.poll():
                news = self._aligner.connection.recv()
                if isinstance(news, float):
                    self._progress = news
                else:
                    self._lines, self._remark = news
                    self._needs_timing = False
        except (EOFError, OSError):
            self._remark, self._needs_timing = "The lyrics could not be timed.", False

    def set_aside(self) -> None:
        """End the aligner's process. `tend` starts it again if it had not finished."""
        if self._aligner:
            self._aligner.close()
        self._aligner, self._progress = None, 0.0

    def view(self, position_s: float, duration_s: float | None) -> LyricsView:
        if self._lines:
            return _timed_view(self._lines, position_s, self._remark)
        # With no times, scrolling evenly through the song keeps the right lines nearby.
        first = max(0, int(len(self._untimed) * position_s / duration_s) - 2) if duration_s else 0
        return LyricsView(
            lines=tuple((line,) for line in self._untimed[first : first + _UNTIMED_LINES]),
            remark="Timing the lyrics..." if self._needs_timing else self._remark,
            timing_progress=self._progress if self._needs_timing else None,
        )


def _timed_view(lines: Sequence[Line], position_s: float, remark: str) -> LyricsView:
    current = max(0, bisect_right(lines, position_s, key=lambda line: line.start_s) - 1)
    if position_s >= lines[current].end_s and current + 1 < len(lines):
        current += 1
    spans_s = _word_spans_s(lines[current])
    words_sung = sum(start_s <= position_s for start_s, _ in spans_s)
    first = max(0, current - _LINES_EACH_WAY)
    return LyricsView(
        lines=tuple(_words(line) for line in lines[first : current + _LINES_EACH_WAY + 1]),
        current_line=current - first,
        words_sung=words_sung,
        word_is_lit=words_sung > 0 and (words_sung < len(spans_s) or position_s < spans_s[-1][1]),
        remark=remark,
    )


def _words(line: Line) -> tuple[str, ...]:
    """The line cut before each timed word or syllable."""
    if not line.words:
        return tuple(re.findall(r"\S+\s*", line.text))
    starts, position = [], 0
    for word in line.words:
        starts.append(max(position, line.text.find(word.text, position)))
        position = starts[-1] + len(word.text)
    return tuple(line.text[start:stop] for start, stop in pairwise([0, *starts[1:], len(line.text)]))


def _word_spans_s(line: Line) -> list[tuple[float, float]]:
    """If only the line is timed, its words share its time in proportion to their letters."""
    if line.words:
        return [(word.start_s, word.end_s) for word in line.words]
    words = _words(line)
    letter_s = min(line.end_s - line.start_s, _SLOWEST_WORD_S * len(words)) / len(line.text)
    edges_s = [line.start_s + letter_s * len("".join(words[:count])) for count in range(len(words) + 1)]
    return list(pairwise(edges_s))


def _align(connection: Connection, song: Path, lyrics: Path | None) -> None:
    """Sends the fraction done, again and again, and then the timed lines with a remark."""
    end_with_parent()
    try:
        from streamsep.lyrics.alignment import align_file

        alignment = align_file(song, lyrics, progress=lambda fraction: connection.send(float(fraction)))
        lines = tuple(alignment.lines) if alignment.confidence >= _LEAST_CONFIDENCE else ()
        connection.send((lines, next(iter(alignment.warnings), "")))
    except Exception as error:  # a traceback from here would land on the screen
        cause = str(error) if isinstance(error, StreamsepError) else repr(error)
        connection.send(((), f"Not timed: {cause}"))
