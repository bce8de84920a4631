"""Finds a song's lyrics, has them timed if they are plain, and says which word is being sung."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from multiprocessing.connection import Connection
from pathlib import Path

from streamsep.errors import StreamsepError
from streamsep.karaoke.background import BackgroundProcess, end_with_parent
from streamsep.live.status import LyricsView
from streamsep.lyrics.finding import tagged_lyrics
from streamsep.lyrics.reading import Lyrics, read_lyrics
from streamsep.lyrics.timed import Line
from streamsep.lyrics.unspaced import UNSPACED

_NICENESS = 19
_LEAST_CONFIDENCE = 0.5  # wrong times would mislead a singer more than none
_LINES_EACH_WAY = 8
_UNTIMED_LINES = 40
# A line with no word times lasts until the next, which may come after a long solo.
_SLOWEST_WORD_S = 0.8
# A word, or a character of a script that has no spaces.
_WORD = re.compile(rf"[{UNSPACED}]\W*|[^\s{UNSPACED}]+\s*")


class LyricSheet:
    """The lyrics in the file at `path`, or without one, those in the song's own tags.

    If they cannot be read, `problem` says why, and so does the view.
    """

    def __init__(
        self,
        song: Path,
        path: Path | None,
        tag: str,
        timed_tag: Sequence[tuple[float, str]] = (),
        *,
        language: str | None = None,
        encoding: str | None = None,
        audio_track: int | None = None,
    ) -> None:
        self._aligner: BackgroundProcess | None = None
        self._progress = 0.0
        self._remark = f"No lyrics. Put {song.stem}.lrc or .txt beside the song."
        self.problem: str | None = None
        lyrics = None
        try:
            lyrics = read_lyrics(path, encoding) if path else tagged_lyrics(song, tag, timed_tag)
        except StreamsepError as error:
            self._remark = self.problem = str(error)
        self._lines: Sequence[Line] = lyrics.lines if lyrics and lyrics.timed else ()
        self._untimed = [line.text for line in lyrics.lines] if lyrics and not lyrics.timed else []
        self._notes = lyrics.notes if lyrics else ()
        if lyrics:
            self._remark = ""
        self._needs_timing = bool(self._untimed)
        self._task = (song, lyrics, language, audio_track)

    def tend(self) -> None:
        """Start the timing if it is needed, and collect its news. Never waits."""
        if not self._needs_timing:
            return
        if self._aligner is None:
            self._aligner = BackgroundProcess(_align, *self._task, niceness=_NICENESS)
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
        state = "Timing the lyrics..." if self._needs_timing else self._remark
        remark = " ".join([*(f"{note[0].upper()}{note[1:]}." for note in self._notes), state]).strip()
        if self._lines:
            return _timed_view(self._lines, position_s, remark)
        # With no times, scrolling evenly through the song keeps the right lines nearby.
        first = max(0, int(len(self._untimed) * position_s / duration_s) - 2) if duration_s else 0
        return LyricsView(
            lines=tuple((line,) for line in self._untimed[first : first + _UNTIMED_LINES]),
            remark=remark,
            timing_progress=self._progress if self._needs_timing else None,
        )


def _timed_view(lines: Sequence[Line], position_s: float, remark: str) -> LyricsView:
    current = max(0, bisect_right(lines, position_s, key=lambda line: line.start_s) - 1)
    if position_s >= lines[current].end_s and current + 1 < len(lines):
        current += 1
    spans_s = _word_spans_s(lines[current])
    words_sung = sum(start_s <= position_s for start_s, _ in spans_s)
    first = max(0, current - _LINES_EACH_WAY)
    shown = lines[first : current + _LINES_EACH_WAY + 1]
    return LyricsView(
        lines=tuple(map(_words, shown)),
        translations=tuple(line.translations for line in shown),
        current_line=current - first,
        words_sung=words_sung,
        word_is_lit=words_sung > 0 and (words_sung < len(spans_s) or position_s < spans_s[-1][1]),
        remark=remark,
    )


def _words(line: Line) -> tuple[str, ...]:
    """The line cut before each timed word or syllable."""
    return tuple(line.spaced_words() if line.words else _WORD.findall(line.text))


def _word_spans_s(line: Line) -> list[tuple[float, float]]:
    """If only the line is timed, its words share its time in proportion to their letters."""
    if line.words:
        return [(word.start_s, word.end_s) for word in line.words]
    words = _words(line)
    letter_s = min(line.end_s - line.start_s, _SLOWEST_WORD_S * len(words)) / len(line.text)
    edges_s = [line.start_s + letter_s * letters for letters in accumulate(map(len, words), initial=0)]
    return list(pairwise(edges_s))


def _align(
    connection: Connection, song: Path, lyrics: Lyrics, language: str | None, audio_track: int | None
) -> None:
    """Sends the fraction done, again and again, and then the timed lines with a remark."""
    end_with_parent()
    try:
        from streamsep.lyrics.alignment import Aligner

        # The sheet already shows the notes on the text.
        aligner = Aligner(
            replace(lyrics, notes=()), language=language, progress=lambda done: connection.send(float(done))
        )
        alignment = aligner.run_on_file(song, audio_track)
        lines = tuple(alignment.lines) if alignment.confidence >= _LEAST_CONFIDENCE else ()
        connection.send((lines, next(iter(alignment.warnings), "")))
    except Exception as error:  # a traceback from here would land on the screen
        cause = str(error) if isinstance(error, StreamsepError) else repr(error)
        connection.send(((), f"Not timed: {cause}"))
