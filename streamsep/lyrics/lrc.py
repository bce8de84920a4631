"""The LRC format: `[mm:ss.xx]` before each line and, in its enhanced form, `<mm:ss.xx>` before each word."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from streamsep.files.atomic import PathLike
from streamsep.lyrics.decoding import MAX_FILE_BYTES, WORD_JOINER, plain_lines, read_text
from streamsep.lyrics.timed import Line, LyricsError, Word

_TIME = r"(?:\d{1,2}:(?=\d\d:\d\d[.,]))?\d{1,4}:\d{1,2}(?:[.,:]\d{1,6})?"
_LINE_TAG = re.compile(rf" ?\[({_TIME})\]")
_WORD_TAG = re.compile(rf"[<\[]({_TIME})[>\]]")
# Where a player would see a time tag, or an ASS code if it shows LRC as subtitles.
_MARKUP = re.compile(rf"[<\[](?={_TIME}[>\]]|offset:)|\\(?=[Nnh])|\{{(?=\\)")
_OFFSET_TAG = re.compile(r"\[offset: ?([+-]?\d{1,9}) ?\]", re.IGNORECASE)
# How long a last line or word lasts if the file does not say.
_LAST_LINE_S = 5.0
_LAST_WORD_S = 1.0
# A shorter gap between lines would only make the display flicker.
_SHORTEST_BLANK_S = 0.5


def read_lrc(path: PathLike) -> tuple[Line, ...]:
    """The lines of an LRC file, in order of time."""
    lines = parse_lrc(read_text(path))
    if not lines:
        raise LyricsError(f"{path}: has no timed lines; `streamsep align` times plain lyrics")
    return lines


def parse_lrc(text: str) -> tuple[Line, ...]:
    """The timed lines of `text` in order of time, or none if it is not LRC.

    A line with several time tags is repeated. A line ends at its closing word tag, or else at the next line.
    """
    offset = _OFFSET_TAG.search(text)
    advance_s = int(offset[1]) / 1000 if offset else 0.0
    entries = []
    for row in plain_lines(text):
        starts_s, body = split_time_tags(row)
        entries += [(start_s, body, start_s - starts_s[0] - advance_s) for start_s in starts_s]
    if sum(len(body) for _, body, _ in entries) > MAX_FILE_BYTES:
        raise LyricsError("the lyrics are too long for a song once their repeats are written out")
    entries.sort(key=lambda entry: entry[0])
    lines = []
    for index, (start_s, body, shift_s) in enumerate(entries):
        next_s = next(
            (later[0] - advance_s for later in entries[index + 1 : index + 9] if later[0] > start_s), None
        )
        lines.append(_timed_line(body, start_s - advance_s, next_s, shift_s))
    return tuple(line for line in lines if line.text)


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
        if word_times and line.words:
            body = " ".join(_tagged_word(*pair) for pair in zip_longest(line.words, line.words[1:]))
        else:
            body = _as_text(line.text)
            # Players read a bracket that follows the time tag as the start of another tag.
            body = WORD_JOINER + body if body.startswith("[") else body
        rows.append(f"[{_stamp(line.start_s)}]{body}\n")
        if following is None or following.start_s - line.end_s >= _SHORTEST_BLANK_S:
            rows.append(f"[{_stamp(line.end_s)}]\n")
    return "".join(rows)


def _timed_line(body: str, start_s: float, next_s: float | None, shift_s: float) -> Line:
    first_text, *tags_and_texts = _WORD_TAG.split(body)
    texts = [part.replace(WORD_JOINER, "") for part in (first_text, *tags_and_texts[1::2])]
    text = " ".join("".join(texts).split())
    times_s = [max(0.0, start_s)]
    for tag in tags_and_texts[::2]:
        times_s.append(max(times_s[-1], _seconds(tag) + shift_s))
    if next_s is None:
        next_s = times_s[-1] + (_LAST_WORD_S if tags_and_texts else _LAST_LINE_S)
    times_s.append(max(times_s[-1], next_s))
    if not (tags_and_texts and text):
        return Line(times_s[0], times_s[-1], text)
    words = tuple(
        Word(*span_s, part.strip())
        for span_s, part in zip(pairwise(times_s), texts, strict=True)
        if part.strip()
    )
    return Line(times_s[0], words[-1].end_s, text, words)


def _tagged_word(word: Word, following: Word | None) -> str:
    closing = f"<{_stamp(word.end_s)}>" if following is None else ""
    return f"<{_stamp(word.start_s)}>{_as_text(word.text)}{closing}"


def _as_text(text: str) -> str:
    return _MARKUP.sub(rf"\g<0>{WORD_JOINER}", text)


def _seconds(stamp: str) -> float:
    fields = re.split("[:.,]", stamp)
    hours = int(fields.pop(0)) if len(fields) == 4 else 0
    return 3600 * hours + 60 * int(fields[0]) + float(".".join(fields[1:]))


def _stamp(time_s: float) -> str:
    minutes, centiseconds = divmod(round(100 * time_s), 6000)
    return f"{minutes:02}:{centiseconds / 100:05.2f}"
