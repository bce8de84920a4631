"""Breaks text into rows, and draws a row in any script and direction. No character is taken for markup."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from streamsep.audio import Floats
from streamsep.karaoke.video.fonts import Fonts, sized
from streamsep.lyrics.unspaced import UNSPACED

_OPENING = "「『\uff08"
_CLOSING = "ぁぃぅぇぉゃゅょっァィゥェォャュョッー、。」』…!?,.\uff01\uff09\uff0c\uff1f"
# A row may end after any of these, so that none starts with closing punctuation or a small kana.
_UNBROKEN = re.compile(rf"[{_OPENING}]?[{UNSPACED}][{_CLOSING}]*\s*|[^\s{UNSPACED}]+\s*|\s+")
_WORD_OR_SPACE = re.compile(r"\S{1,64}|\s")
# In shares of the font's size.
_SPACE, _OUTLINE, _SHADOW, _MARGIN = 0.32, 0.05, 0.12, 0.4
_EMBOLDENING = 0.014  # of a font that has no bold face
_ABOVE_BASELINE, _HEIGHT = 1.35, 2.1
_BALANCING_STEP_PX = 16


class Lettering(NamedTuple):
    """One row, as two masks of the same size whose middle is that of the letters."""

    letters: Image.Image
    shade: Image.Image  # the outline and the shadow
    position: Floats  # for each column, how far into the text it lies, in characters


class _Piece(NamedTuple):
    start: int
    text: str
    font: str | None
    right_to_left: bool = False


class Typesetter:
    def __init__(self, fonts: Fonts, size_px: int) -> None:
        self._fonts, self._size_px = fonts, size_px

    def wrap(self, text: str, width_px: float) -> list[slice]:
        """As few rows as fit in `width_px`, of even lengths."""
        parts = [part for word in _UNBROKEN.findall(text) for part in self._fitting(word, width_px)]
        widths_px = [self._width_px(part) for part in parts]
        fewest = len(_row_starts(widths_px, width_px))
        even_px = math.ceil(sum(widths_px) / fewest)
        trials = (*range(even_px, int(width_px), _BALANCING_STEP_PX), width_px)
        starts = next(own for trial in trials if len(own := _row_starts(widths_px, trial)) <= fewest)
        offsets = np.cumsum([0, *map(len, parts)])[[*starts, len(parts)]].tolist()
        return [slice(start, start + len(text[start:stop].rstrip())) for start, stop in pairwise(offsets)]

    def draw(self, text: str) -> Lettering:
        size_px, margin_px = self._size_px, round(_MARGIN * self._size_px)
        pieces = _left_to_right(list(self._pieces(text)))
        width_px = math.ceil(sum(map(self._advance_px, pieces))) + 2 * margin_px
        letters, outline = (Image.new("L", (width_px, round(_HEIGHT * size_px))) for _ in range(2))
        left_px, edges_px, positions = float(margin_px), [0.0], [0.0]
        for piece in pieces:
            if piece.font:
                font, origin = sized(piece.font, size_px), (left_px, round(_ABOVE_BASELINE * size_px))
                weight_px = 0 if "bold" in (font.getname()[1] or "").lower() else _EMBOLDENING * size_px
                for mask, stroke_px in ((letters, weight_px), (outline, weight_px + _OUTLINE * size_px)):
                    ImageDraw.Draw(mask).text(
                        origin,
                        piece.text,
                        255,
                        font,
                        "ls",
                        direction=_direction(piece),
                        language=self._fonts.language,
                        stroke_width=stroke_px,
                    )
            counts = np.arange(len(piece.text) + 1)
            begun_px = [self._advance_px(piece._replace(text=piece.text[:count])) for count in counts]
            # Joined letters change their width with what follows them.
            reach_px = np.maximum.accumulate(begun_px).clip(max=begun_px[-1])
            if piece.right_to_left:
                reach_px, counts = begun_px[-1] - reach_px[::-1], counts[::-1]
            edges_px += (left_px + reach_px).tolist()
            positions += (piece.start + counts).tolist()
            left_px += begun_px[-1]
        positions[0] = positions[min(1, len(positions) - 1)]
        shade = outline.filter(ImageFilter.GaussianBlur(_SHADOW * size_px)).point(lambda level: 0.7 * level)
        shade.paste(230, mask=outline)
        return Lettering(
            letters, shade, np.interp(np.arange(width_px), edges_px, positions).astype(np.float32)
        )

    def _fitting(self, word: str, width_px: float) -> Iterator[str]:
        """`word`, or its letters with their marks if it is wider than a row, as Thai phrases can be."""
        if self._width_px(word) <= width_px:
            yield word
            return
        starts = (at for at, letter in enumerate(word) if at and unicodedata.category(letter)[0] not in "MZ")
        yield from (word[start:stop] for start, stop in pairwise([0, *starts, len(word)]))

    def _pieces(self, text: str) -> Iterator[_Piece]:
        for word in _WORD_OR_SPACE.finditer(text):
            start = word.start()
            for run, font in self._fonts.runs(word[0]):
                yield _Piece(start, run, font)
                start += len(run)

    def _width_px(self, text: str) -> float:
        return sum(map(self._advance_px, self._pieces(text)))

    def _advance_px(self, piece: _Piece) -> float:
        if piece.font is None:
            return _SPACE * self._size_px * piece.text.isspace()
        font = sized(piece.font, self._size_px)
        return font.getlength(piece.text, direction=_direction(piece), language=self._fonts.language)


def _row_starts(widths_px: Sequence[float], limit_px: float) -> list[int]:
    starts, used_px = [0], 0.0
    for index, width_px in enumerate(widths_px):
        if used_px and used_px + width_px > limit_px:
            starts.append(index)
            used_px = 0.0
        used_px += width_px
    return starts


def _direction(piece: _Piece) -> Literal["rtl"] | None:
    return "rtl" if piece.right_to_left else None


def _left_to_right(pieces: Sequence[_Piece]) -> list[_Piece]:
    """In screen order. What has no letters runs as its neighbours do, or else as the row begins."""
    lettered = {
        index: unicodedata.bidirectional(letter) in ("R", "AL")
        for index, piece in enumerate(pieces)
        if piece.font and (letter := next(filter(str.isalpha, piece.text), ""))
    }
    of_row = next(iter(lettered.values()), False)
    backwards = [lettered.get(index, of_row) for index in range(len(pieces))]
    for before, after in pairwise(lettered):
        if lettered[before] == lettered[after]:
            backwards[before:after] = [lettered[before]] * (after - before)
    directed = (piece._replace(right_to_left=own) for piece, own in zip(pieces, backwards, strict=True))
    runs = [
        list(run)[:: -1 if own else 1] for own, run in groupby(directed, lambda piece: piece.right_to_left)
    ]
    return [piece for run in runs[:: -1 if of_row else 1] for piece in run]
