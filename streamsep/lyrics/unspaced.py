"""Chinese and Japanese, which are written without spaces: where to cut them, and how each piece is read."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

from streamsep.lyrics.timed import needing_extra

HIRAGANA = "ぁ-ゖゝゞ"
KANA = f"{HIRAGANA}ァ-ヺー-ヾｦ-ﾟ\u3099\u309a"
UNSPACED = f"{KANA}々〇㐀-䶿一-鿿\uf900-\ufaff\U00020000-\U000323af"

_MORA = re.compile(".[ぁぃぅぇぉゃゅょっんー]*")
_ONLY_HIRAGANA = re.compile(f"[{HIRAGANA}ー]+")
# As particles, these are not read as they are elsewhere.
_PARTICLES = {"は": ("wa", "ha"), "へ": ("e", "he"), "を": ("o", "wo")}


def chinese_pieces(text: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each character with its reading in pinyin, which depends on its neighbours."""
    with needing_extra():
        from pypinyin import Style, lazy_pinyin

    def silent(unknown: str) -> Any:
        return [""] * len(unknown)

    readings = lazy_pinyin(text, Style.TONE3, errors=silent, neutral_tone_with_five=True)
    return ((character, (reading,)) for character, reading in zip(text, readings, strict=True))


def japanese_pieces(text: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each word in kanji or katakana, and each syllable in hiragana, with its readings in Latin letters."""
    for word in _japanese_words(text):
        for piece in _MORA.findall(word) if _ONLY_HIRAGANA.fullmatch(word) else [word]:
            parts = _kakasi().convert(unicodedata.normalize("NFKC", piece))
            yield piece, _PARTICLES.get(piece, ("".join(part["hepburn"] for part in parts),))


def _japanese_words(text: str) -> list[str]:
    words = [part["orig"] for part in _kakasi().convert(text)]
    # It drops a character that it does not know, and repeats the one before.
    return words if "".join(words) == text else list(text)


@cache
def _kakasi() -> Any:
    with needing_extra():
        import pykakasi

    return pykakasi.kakasi()  # type: ignore[no-untyped-call]
