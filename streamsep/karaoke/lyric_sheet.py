"""Makes a song's sheet, and says which word of it is being sung."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from streamsep.errors import StreamsepError
from streamsep.karaoke.preparation import Prepared
from streamsep.karaoke.song import Sheet, Song, find_lyrics, tags_of
from streamsep.live.status import LyricsView
from streamsep.lyrics.pacing import shown_words, word_spans_s
from streamsep.lyrics.reading import Lyrics
from streamsep.lyrics.timed import Line, Word

_LINES_EACH_WAY = 8
_UNTIMED_LINES = 40


def read_sheet(song: Song, encoding: str | None) -> tuple[Sheet, Lyrics | None]:
    """The sheet before any preparation, and its lyrics. If there are none, its remark says why."""
    text = tags_of(song).text
    sheet = Sheet(title=text.get("title", song.path.stem), artist=text.get("artist", ""))
    try:
        lyrics = find_lyrics(song, encoding)
    except StreamsepError as error:
        return replace(sheet, remark=str(error)), None
    if lyrics is None:
        return replace(sheet, remark=f"No lyrics. Put {song.path.stem}.lrc or .txt beside the song."), None
    sheet = replace(
        sheet,
        lines=tuple(map(_with_words, lyrics.lines)) if lyrics.timed else lyrics.lines,
        is_timed=lyrics.timed,
        is_being_timed=not lyrics.timed,
        remark=" ".join(f"{note[0].upper()}{note[1:]}." for note in lyrics.notes),
    )
    return sheet, lyrics


def completed(sheet: Sheet, prepared: Prepared) -> Sheet:
    if sheet.is_being_timed:
        sheet = replace(
            sheet,
            lines=prepared.lines or sheet.lines,
            is_timed=bool(prepared.lines),
            is_being_timed=False,
            remark=f"{sheet.remark} {prepared.remark}".strip(),
        )
    return replace(sheet, melody=prepared.melody)


def _with_words(line: Line) -> Line:
    if line.words:
        return line
    spans_s, texts = word_spans_s(line), shown_words(line)
    words = (Word(*span_s, text.strip()) for span_s, text in zip(spans_s, texts, strict=True))
    return replace(line, words=tuple(words))


def view(sheet: Sheet, position_s: float, duration_s: float | None, readiness: float) -> LyricsView:
    if sheet.is_timed:
        return _timed_view(sheet.lines, position_s, sheet.remark)
    # With no times, scrolling evenly through the song keeps the right lines nearby.
    first = max(0, int(len(sheet.lines) * position_s / duration_s) - 2) if duration_s else 0
    return LyricsView(
        lines=tuple((line.text,) for line in sheet.lines[first : first + _UNTIMED_LINES]),
        remark=f"{sheet.remark} Timing the lyrics...".strip() if sheet.is_being_timed else sheet.remark,
        timing_progress=readiness if sheet.is_being_timed else None,
    )


def _timed_view(lines: Sequence[Line], position_s: float, remark: str) -> LyricsView:
    current = max(0, bisect_right(lines, position_s, key=lambda line: line.start_s) - 1)
    if position_s >= lines[current].end_s and current + 1 < len(lines):
        current += 1
    words = lines[current].words
    words_sung = sum(word.start_s <= position_s for word in words)
    first = max(0, current - _LINES_EACH_WAY)
    shown = lines[first : current + _LINES_EACH_WAY + 1]
    return LyricsView(
        lines=tuple(map(shown_words, shown)),
        translations=tuple(line.translations for line in shown),
        current_line=current - first,
        words_sung=words_sung,
        word_is_lit=words_sung > 0 and (words_sung < len(words) or position_s < words[-1].end_s),
        remark=remark,
    )
