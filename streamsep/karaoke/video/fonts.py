"""Finds a font for each script in a text, and tells what none can draw."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font
from PIL import ImageFont, features

from streamsep.lyrics.languages import HAN, script_of
from streamsep.lyrics.unspaced import KANA, UNSPACED

# Matplotlib brings it, so Latin, Greek and Cyrillic look the same on every computer.
USUAL_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf"))
# Their letters stand side by side, left to right. Other scripts need Pillow's Raqm, and so FriBiDi.
_PLAIN_SCRIPTS = ("", "LATIN", "GREEK", "CYRILLIC", "ARMENIAN", "GEORGIAN", "ETHIOPIC", "HANGUL", HAN)


class Fonts:
    """`undrawable` holds the visible characters of `texts` that will be left out, and `remedy` says why.

    `language` picks among the regional forms of Han characters, which one font may hold side by side.
    """

    def __init__(self, texts: Iterable[str]) -> None:
        text, can_shape = "".join(texts), features.check_feature("raqm")
        self.language = _han_language(text) if can_shape else None
        groups: dict[str, set[str]] = {}
        for character in set(text):
            # The letters of a script should share a font. A sign may come from any.
            if not _is_invisible(character):
                groups.setdefault(script_of(character) or character, set()).add(character)
        self._font_of: dict[str, str] = {}
        self._unshaped: set[str] = set()
        for characters in groups.values():
            if script_of(min(characters)) in _PLAIN_SCRIPTS:
                self._font_of |= dict.fromkeys(_held(USUAL_FONT, characters), USUAL_FONT)
                self._choose(characters - set(self._font_of))
            elif can_shape:
                self._choose(characters)
            else:
                self._unshaped |= characters
        self.undrawable = set().union(*groups.values()) - set(self._font_of)

    def remedy(self, characters: Iterable[str]) -> str:
        """What to tell the user about `characters`, which are undrawable."""
        text = "".join(sorted(set(characters)))
        script = script_of(text)
        example = next(character for character in text if script_of(character) == script)
        name = {HAN: "Chinese or Japanese", "HANGUL": "Korean", "": "some signs"}.get(script, script.title())
        what = f"{name}, such as U+{ord(example):04X}"
        if not script:  # mostly emoji, whose coloured fonts cannot be wiped
            return f"{what}, cannot be drawn"
        if example in self._unshaped:
            return f"drawing {what}, needs the FriBiDi library; install it"
        return f"this computer has no font for {what}; install one, as from the Noto family"

    def runs(self, word: str) -> Iterator[tuple[str, str | None]]:
        """`word` in parts, each with its font's path, or None if it is not drawn."""
        run, font = "", None
        for character in word:
            # Accents, joiners and punctuation stay with their letter if they can.
            stays = font and not character.isalpha() and _has(font, character)
            its_font = font if stays else self._font_of.get(character)
            if run and its_font != font:
                yield run, font
                run = ""
            run, font = run + character, its_font
        yield run, font

    def _choose(self, characters: set[str]) -> None:
        """Give `characters` as few fonts as can be, since letters join only within one."""
        while characters:
            font, held = USUAL_FONT, _held(USUAL_FONT, characters)
            if held != characters:
                found = ((path, _held(path, characters)) for path in (USUAL_FONT, *system_fonts()))
                font, held = max(found, key=lambda pair: len(pair[1]))
            if not held:
                return
            self._font_of |= dict.fromkeys(held, font)
            characters = characters - held


@lru_cache(maxsize=64)
def sized(path: str, size_px: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size_px)


@cache
def system_fonts() -> tuple[str, ...]:
    """The paths of the installed fonts, those that read best across a room first."""
    from matplotlib.font_manager import findSystemFonts

    ranked = []
    for path in findSystemFonts():
        try:
            face = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        name, style = face.family_name.lower().replace(" ", ""), face.style_name.lower()
        # A "last resort" font claims every character, and draws a box for it.
        if face.scalable and "lastresort" not in name and "emoji" not in name:
            slanted = "italic" in style or "oblique" in style
            ranked.append(
                (slanted, "serif" in name or "mono" in name, style != "bold", "sans" not in name, path)
            )
    return tuple(path for *_, path in sorted(ranked))


def _han_language(text: str) -> str | None:
    han = "".join(re.findall(f"[{UNSPACED}]", text))
    if not han:
        return None
    if re.search(f"[{KANA}]", han):
        return "ja"
    # Each of these old encodings holds only its own kind of characters.
    return "zh-Hant" if len(han.encode("big5", "ignore")) > len(han.encode("gb2312", "ignore")) else "zh-Hans"


def _held(path: str, characters: set[str]) -> set[str]:
    return {character for character in characters if _has(path, character)}


def _has(path: str, character: str) -> bool:
    return bool(_face(path).get_char_index(ord(character)))


@lru_cache(maxsize=16)  # each holds its file open
def _face(path: str) -> FT2Font:
    return FT2Font(path)


def _is_invisible(character: str) -> bool:
    is_selector = "VARIATION SELECTOR" in unicodedata.name(character, "")
    return is_selector or unicodedata.category(character) == "Cf" or character.isspace()
