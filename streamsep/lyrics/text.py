"""Finds the sung lines in lyrics as people paste them."""

import re
from itertools import dropwhile, groupby

from streamsep.lyrics.decoding import WORD_JOINER, plain_lines
from streamsep.lyrics.lrc import parse_lrc, split_time_tags
from streamsep.lyrics.timed import LyricsError

MAX_WORDS = 3000
MAX_CHARACTERS = 30_000

_PART = (
    r"(?:(?:pre|post)[- ]?)?(?:chorus|refrain|hook)|verse|bridge|intro|outro|interlude|coda"
    r"|instrumental(?: break)?|(?:guitar |piano |sax |drum )?solo"
)
_TIMES = r"(?:[x\u00d7] ?\d+|\d+ ?[x\u00d7])"
_NAMED_PART = (
    rf"(?:repeat |final |last |first |second |third |\d(?:st|nd|rd|th) )?(?:{_PART})"
    rf"(?: ?(?:\d+|i{{1,3}}|iv|one|two|three|four))?(?: ?[(\[]?{_TIMES}[)\]]?)?"
)
_HEADING = re.compile(
    rf"\[[^\[\]]*\]:?(?: ?\(?{_TIMES}\)?)?|\[[a-z#]+:.*\]"
    rf"|[({{<*#=_ -]*(?:{_NAMED_PART}|{_TIMES}|repeat(?: {_TIMES})?(?=\)))[)}}>*#=_: -]*",
    re.IGNORECASE,
)
_LEADING_HEADING = re.compile(rf"^(?:\[(?:{_NAMED_PART})(?::[^\]]*)?\]:?|(?:{_NAMED_PART}):) ", re.IGNORECASE)
_CHORUS = re.compile(r"(?:(?:pre|post)[- ]?)?(?:chorus|refrain|hook)(?: \d\b)?", re.IGNORECASE)
_SUBTITLE_TIMES = re.compile(r"[\d:]+[.,]\d+ --> [\d:]+[.,]\d+.*")


def sung_lines(text: str) -> list[str]:
    """The lines of `text` that are sung, in order and as typed, without headings or time tags."""
    # Time tags take up room too, so the exact limits apply to what is left without them.
    if len(text) > 10 * MAX_CHARACTERS:
        raise LyricsError(f"the lyrics are too long for a song ({len(text)} characters)")
    rows = _without_times(text)
    lines = [_LEADING_HEADING.sub("", row) for row in _with_choruses_written_out(rows) if _is_sung(row)]
    if not lines:
        raise LyricsError("the lyrics are empty")
    words, characters = sum(len(line.split()) for line in lines), sum(map(len, lines))
    if words > MAX_WORDS or characters > MAX_CHARACTERS:
        raise LyricsError(
            f"the lyrics are too long for a song ({words} words, {characters} characters; "
            f"the limits are {MAX_WORDS} and {MAX_CHARACTERS})"
        )
    return lines


def _without_times(text: str) -> list[str]:
    rows = plain_lines(text)
    tags_and_bodies = [split_time_tags(row) for row in rows]
    # Untimed rows above the first time tag are a title. Any below it mean unfinished timing.
    from_first_tag = list(dropwhile(lambda row: not row[0], tags_and_bodies))
    mostly_timed = 2 * len(from_first_tag) > sum(_is_sung(body) for _, body in tags_and_bodies)
    if mostly_timed and all(starts_s for starts_s, body in from_first_tag if _is_sung(body)):
        return [line.text for line in parse_lrc(text)]
    cues = {index for index, row in enumerate(rows) if _SUBTITLE_TIMES.fullmatch(row)}
    return [
        " ".join(line.text for line in parse_lrc(row)[:1])
        if tags_and_bodies[index][0]
        else row.replace(WORD_JOINER, "")
        for index, row in enumerate(rows)
        if index not in cues and not (index + 1 in cues and row.isdigit())
    ]


def _is_sung(row: str) -> bool:
    return any(map(str.isalnum, row)) and not _HEADING.fullmatch(row)


def _with_choruses_written_out(rows: list[str]) -> list[str]:
    """A chorus heading alone between blank lines stands for the lines that were under it before."""
    choruses: dict[str, list[str]] = {}
    written_out = []
    for _, group in groupby(rows, key=bool):
        first, *rest = group
        name = _CHORUS.search(first.lower()) if _HEADING.fullmatch(first) else None
        if name and all(map(_is_sung, rest)):
            rest = choruses[name[0]] = rest or choruses.get(name[0], [])
        written_out += [first, *rest]
    return written_out
