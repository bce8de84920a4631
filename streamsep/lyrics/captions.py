"""Reads SRT and WebVTT, and writes SRT.

They are read here and not by pysubs2, which takes WebVTT's comments and cue names for text, and a row with
two word times for a new cue.
"""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

import pysubs2

from streamsep.lyrics.decoding import WORD_JOINER, unescaped
from streamsep.lyrics.syllables import line_from_onsets
from streamsep.lyrics.timed import Cue, Line

_TIME = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[.,]\d{1,6})?"
_TIMES = re.compile(rf"\s*({_TIME})\s*--?>\s*({_TIME})")
_WORD_TIME = re.compile(rf"<({_TIME})>")
# Readings above kanji, HTML and WebVTT tags, and ASS or MicroDVD codes.
_MARKUP = re.compile(r"<rt>[^<]*|</?[A-Za-z][^<>]*>|\{(?:\\|[A-Za-z]:)[^{}]*\}")
# Signs of music and of a new speaker, and words about the sound.
_NOT_SUNG = re.compile(
    r"[♪♫♬]|^\s*(?:>>|-(?= )|#(?= ))|(?<= )#$|^\((?:\w+ ){0,2}(?:music(?: \w+)?|applause|cheering)\)$",
    re.IGNORECASE,
)
_OTHER_BLOCK = re.compile(r"(?:NOTE|STYLE|REGION)\b")
# Where SRT players see the start of an HTML tag, an ASS or MicroDVD code, or a time.
_READ_AS_MARKUP = re.compile(r"<(?=[^<>]*>)|\{(?=\\|[A-Za-z]:)|\\(?=[Nnh{}])|--(?=>)")
# Automatic captions scroll: each cue repeats the row before it, and one this short stands between them.
_SCROLL_S = 0.02


def is_captions(rows: Sequence[str]) -> bool:
    return any(map(_TIMES.match, rows)) or any(row.startswith("WEBVTT") for row in rows[:1])


def caption_cues(rows: Sequence[str]) -> list[Cue]:
    timings = {place: times for place, row in enumerate(rows) if (times := _TIMES.match(row))}
    spans = [
        (
            _seconds(timings[place][1]),
            _seconds(timings[place][2]),
            _text_rows(rows[place + 1 : stop], stop in timings),
        )
        for place, stop in pairwise([*timings, len(rows)])
    ]
    lasting = [span for span in spans if span[1] - span[0] > _SCROLL_S]
    if len(spans) - len(lasting) >= len(lasting) / 2:
        spans = [(start_s, end_s, texts[-1:]) for start_s, end_s, texts in lasting]
    return [[_line(text, start_s, end_s) for text in texts] for start_s, end_s, texts in spans]


def format_srt(lines: Sequence[Line]) -> str:
    subtitles = pysubs2.SSAFile()
    for line in lines:
        rows = (_READ_AS_MARKUP.sub(rf"\g<0>{WORD_JOINER}", row) for row in (line.text, *line.translations))
        subtitles.append(
            pysubs2.SSAEvent(round(1000 * line.start_s), round(1000 * line.end_s), r"\N".join(rows))
        )
    return subtitles.to_string("srt", keep_ssa_tags=True)


def _text_rows(rows: Sequence[str], cue_follows: bool) -> list[str]:
    """Of the rows between two timings, those that are not a comment, or the next cue's number or name."""
    texts = [row.strip() for row in rows]
    if cue_follows and texts and (texts[-1].isdigit() or texts[-2:-1] == [""]):
        texts.pop()
    blocks = [list(block) for _, block in groupby(texts, key=bool)]
    kept = (block for place, block in enumerate(blocks) if not (place and _OTHER_BLOCK.match(block[0])))
    return [part for block in kept for row in block if row for part in re.split(r"<br ?/?>|\\N", row)]


def _line(row: str, start_s: float, end_s: float) -> Line:
    parts = _WORD_TIME.split(_MARKUP.sub("", row))
    texts = [_NOT_SUNG.sub("", unescaped(text)) for text in parts[::2]]
    return line_from_onsets([start_s, *map(_seconds, parts[1::2])], texts, end_s)


def _seconds(stamp: str) -> float:
    fields = reversed(stamp.replace(",", ".").split(":"))
    return sum(float(field) * 60**power for power, field in enumerate(fields))
