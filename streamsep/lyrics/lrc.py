"""The LRC format: `[mm:ss.xx]` before each line and, in its enhanced form, `<mm:ss.xx>` before each word."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise, zip_longest

from streamsep.files.atomic import PathLike
from streamsep.lyrics.decoding import MAX_FILE_BYTES, WORD_JOINER, read_text, visible_rows
from streamsep.lyrics.syllables import line_from_onsets
from streamsep.lyrics.timed import Cue, Line, LyricsError

_TIME = r"(?:\d{1,2}:(?=\d\d:\d\d[.,]))?\d{1,4}:\d{1,2}(?:[.,:]\d{1,6})?"
_LINE_TAG = re.compile(rf"\s*\[({_TIME})\]")
_WORD_TAG = re.compile(rf"[<\[]({_TIME})[>\]]")
# Where a player would see a time tag, or an ASS code if it shows LRC as subtitles.
_MARKUP = re.compile(rf"[<\[](?={_TIME}[>\]]|offset:)|\\(?=[Nnh])|\{{(?=\\)")
_OFFSET_TAG = re.compile(r"\[offset:\s*([+-]?\d{1,9})\s*\]", re.IGNORECASE)
# A shorter gap between lines would only make the display flicker.
_SHORTEST_BLANK_S = 0.5


def read_lrc(path: PathLike) -> tuple[Line, ...]:
    """The timed lines of an LRC file just as they stand, in order of time."""
    lines = tuple(cue[0] for cue in lrc_cues(visible_rows(read_text(path).text)))
    if not lines:
        raise LyricsError(f"{path}: has no timed lines; `streamsep align` times plain lyrics")
    return lines


def lrc_cues(rows: Sequence[str]) -> list[Cue]:
    """Each timed row with the untimed ones under it, in order of time. Rows above the first are a title.

    A row with several time tags is repeated. It ends at its closing word tag, or else at the next time.
    """
    offset = next(filter(None, map(_OFFSET_TAG.search, rows)), None)
    advance_s = int(offset[1]) / 1000 if offset else 0.0
    entries: list[tuple[float, float, list[str]]] = []
    bodies: list[str] = []
    for starts_s, body in map(split_time_tags, rows):
        if starts_s:
            bodies = []
            entries += [
                (start_s - advance_s, start_s - starts_s[0] - advance_s, bodies) for start_s in starts_s
            ]
        bodies.append(body)
    sizes = accumulate(len(body) + 1 for _, _, bodies in entries for body in bodies)
    if any(size > MAX_FILE_BYTES for size in sizes):
        raise LyricsError("the lyrics are too long for a song once their repeats are written out")
    entries.sort(key=lambda entry: entry[0])
    next_s = dict(pairwise(dict.fromkeys(start_s for start_s, _, _ in entries)))
    cues = (
        [line for body in bodies if (line := _timed_line(body, start_s, next_s.get(start_s), shift_s)).text]
        for start_s, shift_s, bodies in entries
    )
    return list(filter(None, cues))


def without_time_tags(row: str) -> str:
    return _WORD_TAG.sub("", row)


def split_time_tags(row: str) -> tuple[list[float], str]:
    """The times in seconds with which `row` begins, and the rest of it."""
    starts_s, position = [], 0
    while tag := _LINE_TAG.match(row, position):
        starts_s.append(_seconds(tag[1]))
        position = tag.end()
    return starts_s, row[position:]


def format_lrc(lines: Sequence[Line], word_times: bool = False) -> str:
    rows = []
    for line, following in zip_longest(lines, lines[1:]):
        body = _with_word_times(line) if word_times and line.words else _as_text(line.text)
        rows += [_row(line.start_s, text) for text in (body, *map(_as_text, line.translations))]
        if following is None or following.start_s - line.end_s >= _SHORTEST_BLANK_S:
            rows.append(_row(line.end_s, ""))
    return "".join(rows)


def _timed_line(body: str, start_s: float, next_s: float | None, shift_s: float) -> Line:
    first_text, *tags_and_texts = _WORD_TAG.split(body)
    times_s = [start_s, *(_seconds(tag) + shift_s for tag in tags_and_texts[::2])]
    return line_from_onsets(times_s, [first_text, *tags_and_texts[1::2]], next_s)


def _with_word_times(line: Line) -> str:
    pairs = zip(line.words, line.spaced_words(), strict=True)
    tagged = "".join(f"<{_stamp(word.start_s)}>{_as_text(text)}" for word, text in pairs)
    return f"{tagged}<{_stamp(line.words[-1].end_s)}>"


def _row(start_s: float, body: str) -> str:
    # Players read a bracket that follows the time tag as the start of another tag.
    return f"[{_stamp(start_s)}]{WORD_JOINER * body.startswith('[')}{body}\n"


def _as_text(text: str) -> str:
    return _MARKUP.sub(rf"\g<0>{WORD_JOINER}", text)


def _seconds(stamp: str) -> float:
    fields = re.split("[:.,]", stamp)
    hours = int(fields.pop(0)) if len(fields) == 4 else 0
    return 3600 * hours + 60 * int(fields[0]) + float(".".join(fields[1:]))


def _stamp(time_s: float) -> str:
    minutes, centiseconds = divmod(round(100 * time_s), 6000)
    return f"{minutes:02}:{centiseconds / 100:05.2f}"
