"""The ways to sing a word of any language, in the phones of the English acoustic model."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

from streamsep.lyrics import english, espeak
from streamsep.lyrics.acoustic_model import Phones, is_vowel
from streamsep.lyrics.ipa import nearest_phones
from streamsep.lyrics.languages import ENGLISH

# Where eSpeak NG's voice is not named for the language. Tagalog is spelled much as Indonesian is.
VOICES = {
    "es": ("es-419", "es"), "pt": ("pt-br", "pt"), "no": ("nb",), "tl": ("id",), "zh": ("cmn-latn-pinyin",),
}  # fmt: skip

_MOST_WAYS = 4
_LONGEST_READ = 60
_APOSTROPHES = str.maketrans(dict.fromkeys("\u2018\u2019\u02bc\xb4`", "'") | {"İ": "i"})
_DRAWN_OUT = re.compile(r"(\D)\1{2,}")
_FRENCH_VOWEL = re.compile(r"h?[aeiouyàâéèêîïôœû]")
_LIAISONS = {"s": "Z", "x": "Z", "z": "Z", "t": "T", "d": "T", "n": "N"}
_ROMAJI = {"sh": "ʃ", "ch": "tʃ", "j": "dʒ", "y": "j", "r": "ɾ"}
_ROMAJI_SOUND = re.compile("sh|ch|.")


def pronunciations(typed: str, languages: Sequence[str], following: str = "") -> tuple[Phones, ...]:
    """The ways to sing a word in any of `languages`, the likeliest first. The search picks one by ear.

    `following` is the next word of the line.
    """
    ways: list[Phones] = []
    for place, language in enumerate(languages):
        if language != ENGLISH:
            word = _spelling(typed)
            spoken = _foreign(word, language)
            ways += [*spoken, *(_french_endings(word, spoken[-1], following) if language == "fr" else ())]
        elif place == 0:
            ways += english.pronunciations(typed)
        elif english.english_share([typed]) == 1:
            ways += english.pronunciations(typed)[:1]
    return tuple(dict.fromkeys(filter(None, ways)))[:_MOST_WAYS]


def _spelling(typed: str) -> str:
    """Lower-case letters and digits, since eSpeak NG would say the names of symbols and capitals."""
    word = unicodedata.normalize("NFKC", typed.translate(_APOSTROPHES)).lower()[:_LONGEST_READ]
    kept = (letter if unicodedata.category(letter)[0] in "LMN" or letter in "'&" else " " for letter in word)
    return _DRAWN_OUT.sub(r"\1", "".join(kept)).strip("' ")


@lru_cache(maxsize=4096)
def _foreign(word: str, language: str) -> tuple[Phones, ...]:
    if language == "ja" and not any(map(str.isdigit, word)):
        return (nearest_phones(_ROMAJI.get(sound, sound) for sound in _ROMAJI_SOUND.findall(word)),)
    ways = [nearest_phones(espeak.phonemes(word, voice)) for voice in VOICES.get(language, (language,))]
    if len(word) == 1 and word.isalpha() and language not in ("ko", "yue"):
        # A word of one consonant, such as Polish "w" or French "l'", was read as the letter's name.
        ways.insert(0, tuple(phone for phone in ways[0] if not is_vowel(phone) and phone != "Y"))
    return tuple(ways)


def _french_endings(word: str, phones: Phones, following: str) -> Iterator[Phones]:
    """A silent consonant may sound before a vowel. Elsewhere, a silent e often has a note of its own."""
    if _FRENCH_VOWEL.match(_spelling(following)):
        if (link := _LIAISONS.get(word[-1:])) and phones[-1:] != (link,):
            yield (*phones, link)
    elif word.endswith(("e", "es", "ent")) and phones and not is_vowel(phones[-1]):
        yield (*phones, "AH")
