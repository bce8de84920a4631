"""Writes out what lyrics only point to: `(x2)` and its like, repeat signs, and a chorus by its name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from streamsep.lyrics.headings import (
    REPEAT_MARK,
    chorus_name,
    is_heading,
    is_sung,
    names_a_part,
    times_sung,
    without_leading_heading,
)
from streamsep.lyrics.timed import LyricsError

MAX_CHARACTERS = 30_000
_OPENING_SIGNS = ("||:", "|:", "𝄆")
_CLOSING_SIGNS = (":||", ":|", "𝄇")


@dataclass
class _Stanza:
    """Rows with no blank one or heading among them, and the headings directly above."""

    headings: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)


def written_out(rows: Sequence[str]) -> list[str]:
    """The sung lines of plain lyrics, each as often as it is sung."""
    stanzas = _stanzas(rows)
    choruses: dict[str, list[str]] = {}
    sung: list[str] = []
    lines: list[str] = []
    characters = 0
    waiting, is_spaced = _Stanza(), False
    for stanza, following in zip_longest(stanzas, stanzas[1:], fillvalue=_Stanza()):
        headings = waiting.headings + stanza.headings
        name = next(filter(None, map(chorus_name, headings)), None)
        times = max(map(times_sung, headings), default=1)
        known = choruses.get(name or "", [])
        # Some people leave a blank row under every heading.
        is_spaced = is_spaced or bool(waiting.headings and stanza.rows)
        heads_following = (
            following.rows and not following.headings and (is_spaced or following.rows[:1] == known[:1])
        )
        if stanza.rows:
            lines = _stanza_lines(stanza.rows)
        elif known and not heads_following:
            lines = known
        elif lines and headings and all(map(REPEAT_MARK.fullmatch, headings)):
            times -= 1
        else:
            waiting = _Stanza() if following.headings else stanza
            continue
        waiting = _Stanza()
        if name:
            choruses[name] = lines
        characters = _checked(characters + times * sum(map(len, lines)))
        sung += lines * times
    return sung


def repeated(row: str) -> list[str]:
    """The lines that one row stands for. A mark repeats the words before it, or else those after it."""
    lines: list[str] = []
    position, times, characters = 0, 1, 0
    for mark in (*REPEAT_MARK.finditer(row), None):
        words = row[position : mark.start() if mark else None].strip()
        position, times = (mark.end(), times_sung(mark[0])) if mark else (position, times)
        if any(map(str.isalnum, words)):
            characters = _checked(characters + times * len(words))
            lines += [words] * times
            times = 1
    return lines


def _stanzas(rows: Sequence[str]) -> list[_Stanza]:
    stanzas = [_Stanza()]
    for row in _with_headings_apart(rows):
        last = stanzas[-1]
        if is_sung(row):
            last.rows.append(row)
        elif not is_heading(row):
            stanzas.append(_Stanza())
        elif REPEAT_MARK.fullmatch(row) and last.rows:
            stanzas += [_Stanza([row]), _Stanza()]
        elif last.rows or (last.headings and names_a_part(row)):
            stanzas.append(_Stanza([row]))
        else:
            last.headings.append(row)
    return [stanza for stanza in stanzas if stanza.headings or stanza.rows]


def _with_headings_apart(rows: Sequence[str]) -> Iterator[str]:
    for row in rows:
        rest = row if is_heading(row) else without_leading_heading(row)
        yield from [row] if rest == row else [row.removesuffix(rest).strip(), rest]


def _stanza_lines(rows: Sequence[str]) -> list[str]:
    """What stands between repeat signs is sung twice."""
    lines: list[str] = []
    first = characters = 0
    for row in rows:
        opening = next(filter(row.startswith, _OPENING_SIGNS), "")
        closing = next(filter(row.endswith, _CLOSING_SIGNS), "")
        first = len(lines) if opening else first
        own = repeated(row.removeprefix(opening).removesuffix(closing))
        characters = _checked(characters + sum(map(len, own)))
        lines += own
        if closing:
            lines += lines[first:]
            first = len(lines)
    return lines


def _checked(characters: int) -> int:
    if characters > MAX_CHARACTERS:
        raise LyricsError(
            f"the lyrics are too long for a song (over {MAX_CHARACTERS} characters, with their repeats)"
        )
    return characters
