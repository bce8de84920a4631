"""Builds lines from timed words or syllables, as several formats and the ID3 tag SYLT store them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from streamsep.lyrics.decoding import tidied, visible_rows
from streamsep.lyrics.timed import Cue, Line, Word
from streamsep.lyrics.unspaced import UNSPACED

# How long a last line or word lasts if its file does not say.
_LAST_LINE_S = 5.0
_LAST_WORD_S = 1.0
# Where syllables come with no line breaks, one is put at each pause this long.
_LINE_BREAK_S = 1.2
_SPACE_OR_UNSPACED = re.compile(rf"[\s{UNSPACED}]")


def line_from_syllables(syllables: Sequence[Word]) -> Line:
    """The texts of `syllables` hold the spaces between words. At least one must be more than spaces."""
    words = tuple(Word(each.start_s, each.end_s, text) for each in syllables if (text := tidied(each.text)))
    return Line(words[0].start_s, words[-1].end_s, tidied("".join(each.text for each in syllables)), words)


def line_from_onsets(onsets_s: Sequence[float], texts: Sequence[str], end_s: float | None) -> Line:
    """Each text lasts until the next. One alone times only the line, which starts at the first onset."""
    times_s = list(accumulate(onsets_s, max, initial=0.0))[1:]
    if end_s is None:
        end_s = times_s[-1] + (_LAST_WORD_S if len(texts) > 1 else _LAST_LINE_S)
    times_s.append(max(times_s[-1], end_s))
    text = tidied("".join(texts))
    if len(texts) == 1 or not text:
        return Line(times_s[0], times_s[-1], text)
    syllables = [Word(*span_s, part) for span_s, part in zip(pairwise(times_s), texts, strict=True)]
    return replace(line_from_syllables(syllables), start_s=times_s[0])


def missing_space(texts: Sequence[str]) -> str:
    """What to put after each of `texts`: a space if none has one, since they are then whole words."""
    return "" if any(map(_SPACE_OR_UNSPACED.search, texts)) else " "


def sylt_cues(entries: Sequence[tuple[float, str]]) -> list[Cue]:
    """From (start in seconds, text). The entries are whole lines, or syllables with line breaks."""
    ordered = sorted(entries, key=lambda entry: entry[0])
    # A full stop after each keeps a line break at its end from being lost.
    parts = [visible_rows(text + ".") for _, text in ordered]
    parts = [[*rows[:-1], rows[-1][:-1]] for rows in parts]
    texts = [row for rows in parts for row in rows if row]
    marks_breaks = any(len(rows) > 1 and not (rows[0] and rows[-1]) for rows in parts)
    whole_lines = not marks_breaks and 2 * sum(text != text.strip() for text in texts) < len(texts)
    space = missing_space(texts)
    lines: list[list[tuple[float, str]]] = [[]]
    for (start_s, _), rows in zip(ordered, parts, strict=True):
        paused = not marks_breaks and lines[-1] and start_s - lines[-1][-1][0] > _LINE_BREAK_S
        for place, row in enumerate(rows):
            if place or paused or (whole_lines and not space):
                lines.append([])
            if row or len(rows) == 1:
                lines[-1].append((start_s, row + space))
    lines = list(filter(None, lines))
    next_s = dict(pairwise(dict.fromkeys(line[0][0] for line in lines)))
    built = (
        line_from_onsets([start_s for start_s, _ in line], [text for _, text in line], next_s.get(line[0][0]))
        for line in lines
    )
    return [[line] for line in built if line.text]
