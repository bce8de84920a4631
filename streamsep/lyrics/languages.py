"""The languages that can be aligned, and which of them a text is in."""

import re
import unicodedata
from collections import Counter
from functools import cache
from typing import Any

from streamsep.errors import SettingError
from streamsep.lyrics.timed import LyricsError

ENGLISH = "en"
LATIN = "LATIN"
HAN = "CJK"

# By the first word of their letters' Unicode names. Japanese kana count as Han.
LANGUAGES_OF_SCRIPT = {
    LATIN: (
        "en", "es", "fr", "de", "it", "pt", "pl", "af", "az", "bs", "ca", "cs", "cy", "da", "et", "eu", "fi",
        "ga", "hr", "hu", "id", "is", "la", "lt", "lv", "ms", "nl", "no", "ro", "sk", "sl", "sq", "sv", "sw",
        "tl", "tr", "vi",
    ),
    "CYRILLIC": ("ru", "uk", "be", "bg", "kk", "mk", "sr"),
    HAN: ("zh", "ja", "yue"),
    "ARABIC": ("ar", "fa", "ur"),
    "DEVANAGARI": ("hi", "mr", "ne"),
    "HANGUL": ("ko",), "GREEK": ("el",), "HEBREW": ("he",), "ARMENIAN": ("hy",), "GEORGIAN": ("ka",),
    "BENGALI": ("bn",), "GURMUKHI": ("pa",), "GUJARATI": ("gu",), "TAMIL": ("ta",), "TELUGU": ("te",),
    "KANNADA": ("kn",), "MALAYALAM": ("ml",),
}  # fmt: skip
LANGUAGES = sorted(code for codes in LANGUAGES_OF_SCRIPT.values() for code in codes)

_OTHER_CODES = {"nb": "no", "nn": "no", "cmn": "zh", "fil": "tl"}
_PARTS_OF_HAN = ("HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC")


def named_languages(language: str | None) -> tuple[str, ...]:
    """The codes in a setting such as "es", "pt-BR" or "ko,en". Raises SettingError for an unknown one."""
    if language is None or language == "auto":
        return ()
    codes = []
    for name in re.split("[,+]", str(language)):
        code = re.split("[-_]", name.strip().lower())[0]
        codes.append(_OTHER_CODES.get(code, code))
        if codes[-1] not in LANGUAGES:
            raise SettingError(f"unknown language {name!r}; the codes are {', '.join(LANGUAGES)}")
    return tuple(dict.fromkeys(codes))


def script_of(text: str) -> str:
    """The script of most letters of `text`, or "" if it has none."""
    letters = filter(str.isalpha, unicodedata.normalize("NFKC", text))
    names = (unicodedata.name(letter, "UNKNOWN").split()[0] for letter in letters)
    counts = Counter(HAN if name in _PARTS_OF_HAN else name for name in names if name != "MODIFIER")
    return max(counts, key=counts.__getitem__, default="")


def language_scores(text: str) -> dict[str, float]:
    """For every language, ours and others, how many nats better it explains `text` than a middling one."""
    rank = _identifier().rank(text.lower())
    return {code: score - rank[len(rank) // 2][1] for code, score in rank}


@cache
def _identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    try:
        return LanguageIdentifier.from_model_file(MODEL_FILE)
    except OSError as error:  # it unpacks its model into a temporary file
        raise LyricsError(f"the language cannot be detected ({error}); name it with --language") from None
