"""Rows that name a part of a song or say how often it is sung, and are not sung themselves."""

import re

_CHORUS = (
    r"(?:(?:pre|pré|post)[- ]?)?(?:chorus|refrain|hook|coro|estribillo|refrão|ritornello|refr[eé]n)"
    r"|nakarat|припев|приспів|후렴|サビ|副歌"
)
_PART = (
    rf"{_CHORUS}|verse|bridge|intro|outro|interlude|coda|instrumental(?: break)?"
    r"|(?:guitar |piano |sax |drum )?solo"
    r"|verso|estrofa|puente|couplet|pont|strophe|strofa|ponte|zwrotka|куплет|主歌|間奏|间奏|간주"
)
# With no bracket, colon or number, these are more likely words of the song.
_ALSO_A_WORD = re.compile("solo|verso|puente|ponte?", re.IGNORECASE)

_COUNTS = {"twice": 2, "bis": 2, "thrice": 3, "two": 2, "three": 3, "four": 4}
_SIGNED_COUNT = r"[x×х✕] ?\d\d?|\d\d? ?[x×х]"
_COUNT = (
    rf"{_SIGNED_COUNT}|\* ?\d\d?|twice|thrice|bis"
    r"|(?:\d\d?|two|three|four)[ -]?(?:times|veces|vezes|fois|mal|volte|razy|krát|kez|раза?|р\.|回|次|遍|번)"
)
_REPEAT = r"(?:repeat(?: (?:and|to|till|until) fade(?: out)?)?|rpt|repetir|repite|répéter|wiederholen)"
_REPEAT_MARK = rf"[(\[{{（【] ?(?:(?:{_REPEAT}:? ?)?(?:{_COUNT})|{_REPEAT}) ?[)\]}}）】]"
_BARE_REPEAT_MARK = (
    rf"(?:(?<![a-zà-ӿ\d])(?<!\d )(?:{_REPEAT} )?(?:{_SIGNED_COUNT})|×\d\d?|(?<= )\*\d|{_REPEAT} (?:{_COUNT}))"
)
REPEAT_MARK = re.compile(
    rf"{_REPEAT_MARK}[.,:]?|{_BARE_REPEAT_MARK}\.?$|^(?:{_SIGNED_COUNT}):", re.IGNORECASE
)

_NAMED_PART = (
    rf"(?:{_REPEAT} |final |last |first |second |third |\d(?:st|nd|rd|th|\.)? )?(?:{_PART})"
    rf"(?: ?(?:\d{{1,3}}|i{{1,3}}|iv|one|two|three|four))?(?:[ :,-]{{0,3}}(?:{_REPEAT_MARK}|{_COUNT}))?"
)
_HEADING = re.compile(
    rf"(?:\[[^\[\]]*\]|【[^【】]*】):?(?: ?(?:{_REPEAT_MARK}|{_COUNT}))?|\[[a-z#]+:.*\]"
    rf"|[({{<*#=_（ -]*+(?:{_NAMED_PART}|(?:{_REPEAT} )?(?:{_SIGNED_COUNT})|{_REPEAT} (?:{_COUNT}))"
    rf"[)}}>*#=_:：.） -]*+|{_REPEAT_MARK}",
    re.IGNORECASE,
)
_LEADING_HEADING = re.compile(
    rf"(?:\[(?:{_NAMED_PART})(?::[^\]]*)?\]:? ?|(?:{_NAMED_PART}) ?: )", re.IGNORECASE
)
_LEADING_NAME = re.compile(rf"(?:{_NAMED_PART}) ", re.IGNORECASE)
_PART_NAME = re.compile(rf"\b(?:{_PART})", re.IGNORECASE)
_CHORUS_NAME = re.compile(rf"\b(?:{_CHORUS})(?: \d\b(?! ?(?:[x×]|times)(?! ?\d)))?", re.IGNORECASE)
_COUNT_IN_HEADING = re.compile(rf"(?<![a-z])(?:{_COUNT})(?![a-z]| ?\d)", re.IGNORECASE)


def is_heading(row: str) -> bool:
    return bool(_HEADING.fullmatch(row)) and not _ALSO_A_WORD.fullmatch(row)


def is_sung(row: str) -> bool:
    return any(map(str.isalnum, row)) and not is_heading(" ".join(row.split()))


def without_leading_heading(row: str, marked: bool = True) -> str:
    """Unless it must be `marked` by brackets or a colon, the bare name of a part goes too."""
    heading = _LEADING_HEADING.match(row) or (None if marked else _LEADING_NAME.match(row))
    return row[heading.end() :] if heading else row


def names_a_part(heading: str) -> bool:
    return bool(_PART_NAME.search(heading))


def chorus_name(heading: str) -> str | None:
    name = _CHORUS_NAME.search(heading.lower())
    return name[0] if name else None


def times_sung(mark: str) -> int:
    """What a repeat mark or a heading says: 1 if nothing, and 2 for a bare "(repeat)"."""
    count = _COUNT_IN_HEADING.search(mark)
    if not count:
        return 2 if REPEAT_MARK.fullmatch(mark) else 1
    digits = re.search(r"\d+", count[0])
    return (
        max(1, int(digits[0]))
        if digits
        else next((n for word, n in _COUNTS.items() if word in count[0].lower()), 2)
    )
