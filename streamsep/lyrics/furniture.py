"""Takes out what comes along when lyrics are copied from a web page: titles, credits, adverts and links."""

import re
from collections.abc import Sequence

from streamsep.lyrics.decoding import unescaped
from streamsep.lyrics.headings import is_heading

_HTML_BREAK = re.compile(r"(?:<br ?/?>|</p>|</div>)\r?\n?", re.IGNORECASE)
_HTML_TAG = re.compile(
    r"</?(?:[biup]|em|strong|span|div|font)(?: [a-z-]+=[^<>]*)?>|\[/?(?:ch|tab)\]", re.IGNORECASE
)

_COUNT = r"\d[\d.,]{0,6}K?"
_CREDIT = (
    r"(?:song ?)?writers?(?:\(s\))?|composers?|lyricists?|producers?|publishers?|artist|album|title|source"
    r"|(?:lyrics|music|words)(?: (?:and|&) (?:lyrics|music))?(?: by)?|(?:written|composed|produced) by"
    r"|fuente|compositore?s?|autore?s?|letra|paroliers?|paroles|auteurs?|quelle|songtext|fonte|tekst|muzyka"
    r"|слова|музыка|[作填][词詞]|[作编編]曲|[词詞曲]|制作人|演唱|歌手|작사|작곡|편곡"
)
_NAME = r"[A-Z][\w.'’-]*+"
_WHOLE_ROW = re.compile(
    rf"(?i:(?:{_CREDIT}) ?[:：].*|you might also like|submit corrections|advertisement"
    rf"|(?:{_COUNT} ?)?embed|add to playlist"
    r"|(?:https?://|www\.)\S+|(?:copyright )?©.*|.{0,100} lyrics ©.*|copyright (?:\(c\) )?\d{4}.*"
    r"|.{0,100}all rights reserved\.?"
    r"|(?:lyrics|lrc|subtitles) (?:licensed|provided|powered|made|synced) .{0,30}by .*"
    r"|thanks to .{1,200} for (?:adding|correcting|sending) these lyrics\.?"
    r"|\W*+this lyrics is not for commercial use\W*|\(\d{10,}\)"
    r"|(?:see .{1,80} live ?)?get tickets as low as .*)"
    rf"|(?:Written|Composed|Produced|Lyrics|Music|Words)(?: and \w+)? by {_NAME}(?:,? (?:and |& )?{_NAME})++"
)
_TOP_ROW = re.compile(
    rf"{_COUNT} Contributors?|Translations|Lyrics|[\"“].{{1,100}}[\"”](?: lyrics)?"
    r"|(?!.* [a-z]{5})\S.{0,100} Lyrics|(?:Letra de|Paroles de la chanson|Songtext von) [A-Z\"“].*"
)
# Genius, copied by a program, runs these into the lines around them.
_GLUED_HEADER = re.compile(
    rf"{_COUNT} Contributors?.{{0,500}}? Lyrics(?:.{{0,1500}}Read More ?)?|[^\[\]]{{1,200}} Lyrics(?=\[)"
)
_GLUED = re.compile(
    r"See .{1,80}? LiveGet tickets as low as \$\d+|(?<=\S)You might also like(?:\[[^\[\]]*\]$)?"
    r"|You might also like(?=[^\sa-z,.!?]|$)"
)
_GLUED_FOOTER = re.compile(rf"(?:{_COUNT}|(?<=\S))Embed(?:Share.{{0,30}})?$")
_TOP_ROWS = 4
# In a browser, its advert is followed by three songs, each on two rows.
_SUGGESTED_ROWS = 6


def without_markup(text: str) -> str:
    return unescaped(_HTML_TAG.sub("", _HTML_BREAK.sub("\n", text)))


def without_furniture(rows: Sequence[str]) -> tuple[list[str | None], list[str]]:
    """`rows`, with None for each that is only furniture, and the furniture itself."""
    texts = [" ".join(row.split()) for row in rows]
    filled = [place for place, text in enumerate(texts) if text]
    whole = {place for place in filled if _WHOLE_ROW.fullmatch(texts[place])}
    whole |= _header_places(texts, filled) | _suggestion_places(texts)
    kept: list[str | None] = []
    left_out: list[str] = []
    for place, text in enumerate(texts):
        header = _GLUED_HEADER.match(text) if place in filled[:_TOP_ROWS] else None
        rest = text[header.end() :] if header else text
        footer = _GLUED_FOOTER.search(rest) if place in filled[-1:] else None
        rest = rest[: footer.start()] if footer else rest
        found = [match[0] for match in (header, *_GLUED.finditer(rest), footer) if match]
        left_out += [text] if place in whole else found
        kept.append(
            None if place in whole else (_GLUED.sub(" ", rest).strip() or None) if found else rows[place]
        )
    return kept, left_out


def _header_places(texts: Sequence[str], filled: Sequence[int]) -> set[int]:
    """Titles above the first line. After a count of contributors, all is header as far as the title."""
    if filled and re.fullmatch(rf"{_COUNT} Contributors?", texts[filled[0]]):
        title = next((at for at, place in enumerate(filled[:40]) if texts[place].endswith(" Lyrics")), 0)
        return set(filled[: title + 1])
    places: set[int] = set()
    for place in filled[:_TOP_ROWS]:
        # A first line in quotes is sung, unless a title came before it.
        quoted = texts[place].endswith(('"', "”"))
        if (
            not _TOP_ROW.fullmatch(texts[place])
            or _GLUED_HEADER.match(texts[place])
            or (quoted and not places)
        ):
            break
        places.add(place)
    return places


def _suggestion_places(texts: Sequence[str]) -> set[int]:
    places: set[int] = set()
    for place, text in enumerate(texts[: -_SUGGESTED_ROWS - 1]):
        after = place + 1 + _SUGGESTED_ROWS
        if text == "You might also like" and is_heading(texts[after]) and all(texts[place:after]):
            artists = texts[place + 2 : after : 2]
            if not any(word[0].islower() for artist in artists for word in artist.split()):
                places.update(range(place + 1, after))
    return places
