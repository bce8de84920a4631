"""The phones of English words as they are typed in lyrics: from the CMU dictionary, or else by rule."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count, islice, product, takewhile

from streamsep.lyrics.acoustic_model import Phones
from streamsep.lyrics.spelling import number_words, phones_by_rule
from streamsep.lyrics.sphinx_files import load_dictionary

_MAX_PRONUNCIATIONS = 3
_LONGEST_WORD = 30
_SHORTEST_STEM = 3
_SPELLED_OUT = str.maketrans(
    dict.fromkeys("\u2018\u2019\u201b\u02bc\u2032\xb4`\ufffd", "'")
    | {"&": " and ", "%": " percent ", "+": " plus ", "\xe6": "ae", "\u0153": "oe", "\xf8": "o"}
)
_PART = re.compile(r"(\d+)(?:'?(s|st|nd|rd|th)\b)?|[a-z']*[a-z][a-z']*")
_DRAWN_OUT = re.compile(r"(.)\1{2,}")
# The dictionary reads some of these as abbreviations, and lacks the others.
_SUNG_SOUNDS = {
    "a{2,}h*|a+h+": "AA", "o{2,}h*": "UW", "oh+": "OW", "u+h+": "AH", "m{2,}h*|mh+m*": "M", "h+m+": "HH M",
    "wh?o+a+h*": "W OW", "y+e+a+h*": "Y AE", "l+a+h*": "L AA", "n+a+h*": "N AA", "d+a+h*": "D AA",
    "ba+h*": "B AA", "sh+": "SH",
}  # fmt: skip
_ENDINGS = {
    "'s": "Z", "s": "Z", "es": "IH Z", "'d": "D", "ed": "D", "'ll": "L", "'ve": "V", "'re": "ER",
    "n't": "N T", "ing": "IH NG", "er": "ER", "est": "AH S T", "ly": "L IY", "y": "IY", "ies": "IY Z",
}  # fmt: skip


def pronunciations(typed: str) -> list[Phones]:
    """The ways to sing one word of a line. There are none for punctuation and for other scripts."""
    parts = [_from_dictionary(part) or [_guessed(part)] for part in _parts(typed)]
    ways = (sum(choice, ()) for choice in islice(product(*parts), _MAX_PRONUNCIATIONS))
    return [phones for phones in ways if phones]


def english_share(words: Sequence[str]) -> float:
    """The share of the different `words` that the dictionary explains. Sung sounds count as English."""
    spellings = {tuple(_parts(word)) or word for word in words if any(map(str.isalpha, word))}
    known = sum(isinstance(parts, tuple) and all(map(_from_dictionary, parts)) for parts in spellings)
    return known / len(spellings) if spellings else 1.0


def _parts(typed: str) -> Iterator[str]:
    """Lower-case words without accents, with numbers spelled out."""
    decomposed = unicodedata.normalize("NFKD", typed.casefold().translate(_SPELLED_OUT))
    plain = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    for part in _PART.finditer(re.sub(r"(?<=\d),(?=\d{3})", "", plain)):
        yield from number_words(part[1], part[2] or "") if part[1] else [part[0]]


def _from_dictionary(word: str) -> list[Phones]:
    bare = word.strip("'")
    for pattern, phones in _SUNG_SOUNDS.items():
        if re.fullmatch(pattern, bare):
            return [tuple(phones.split())]
    dropped_g = [(*phones[:-1], "N") for phones in _entries(bare + "g")] if bare.endswith("in") else []
    if dropped_g and word.endswith("'"):
        return dropped_g
    for spelling in (word, bare, bare.replace("'", "e"), bare.replace("'", "")):
        if entries := _entries(spelling):
            return entries
    # A drawn-out letter may stand for one or for two: "gooood" is "god" or "good".
    shortened = dict.fromkeys(_DRAWN_OUT.sub(letters, bare) for letters in (r"\1", r"\1\1"))
    return dropped_g or [entries[0] for entries in map(_entries, shortened) if entries]


def _entries(word: str) -> list[Phones]:
    dictionary = load_dictionary()
    further = takewhile(dictionary.__contains__, (f"{word}({number})" for number in count(2)))
    return [tuple(dictionary[key].split()) for key in (word, *further) if key in dictionary]


def _guessed(word: str) -> Phones:
    """A known stem with an ending, two known words in one, or else the rules of spelling."""
    word = _DRAWN_OUT.sub(r"\1\1", word.strip("'"))
    for ending, phones in _ENDINGS.items():
        stem = word.removesuffix(ending)
        if stem != word and len(stem) >= _SHORTEST_STEM and (known := _from_dictionary(stem)):
            return (*known[0], *phones.split())
    for cut in range(min(len(word), _LONGEST_WORD) - _SHORTEST_STEM, _SHORTEST_STEM - 1, -1):
        if (head := _entries(word[:cut])) and (tail := _entries(word[cut:])):
            return head[0] + tail[0]
    return tuple(phones_by_rule(word.replace("'", "")))
