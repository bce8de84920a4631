"""Paints each frame of a karaoke video."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from streamsep.karaoke.video import scenery
from streamsep.karaoke.video.fonts import Fonts
from streamsep.karaoke.video.scenery import BLACK, GOLD, HEIGHT_PX, PALE, TEXT_WIDTH_PX, WHITE, WIDTH_PX
from streamsep.karaoke.video.schedule import COUNT_IN_S, Row, schedule
from streamsep.karaoke.video.typesetting import Lettering, Typesetter
from streamsep.lyrics.timed import Line

_LYRICS_PX = 54
_WAITING_DIMMER = 75  # levels of 255; or nobody could tell which of two unsung rows comes first
_TRANSLATION_SIZES_PX = (30, 24, 20)
# The middle of the upper row, under a picture and on the plain backdrop, and the others' distances from it.
_LOW_ROW_PX, _CENTRAL_ROW_PX = 530, 330
_ROW_PITCH_PX, _TRANSLATION_PX, _COUNT_IN_PX = 80, 146, -62
_DOT_PX, _DOT_PITCH_PX, _SPENT_DOT_OPACITY = 18, 34, 0.2
_SCRIM_RISE_PX, _SCRIM_LEVEL = 230, 150
_CARD_S, _SHORTEST_CARD_S, _CARD_FADE_S = 5.0, 2.5, 0.5


class Painter:
    """`over_video` says that frames of the song's own picture will come, which hide any `cover`."""

    def __init__(
        self,
        lines: Sequence[Line],
        fonts: Fonts,
        title: str,
        artist: str,
        cover: Image.Image | None,
        over_video: bool,
    ) -> None:
        self._fonts, self._typesetter = fonts, Typesetter(fonts, _LYRICS_PX)
        self._rows = schedule(lines, lambda text: self._typesetter.wrap(text, TEXT_WIDTH_PX))
        self._times_s = np.array([(row.shown_s, row.hidden_s) for row in self._rows]).reshape(-1, 2)
        self._top_px = _LOW_ROW_PX if cover or over_video else _CENTRAL_ROW_PX
        self._backdrop = scenery.cover_backdrop(cover) if cover else scenery.plain_backdrop()
        # The card has the screen to itself, unless the singing starts too soon. Then it stands above it.
        free_s = self._times_s[:, 0].min(initial=_CARD_S if over_video else np.inf)
        is_alone = free_s >= _SHORTEST_CARD_S
        self._card_s = free_s if is_alone else _CARD_S
        bottom_px = HEIGHT_PX if is_alone else self._top_px + _COUNT_IN_PX
        self._card = scenery.title_card(fonts, title, artist, cover, bottom_px)
        self._scrim, self._dot = _scrim(HEIGHT_PX - self._top_px - _ROW_PITCH_PX // 2), _dot()
        # Only what is on the screen is kept, so memory does not grow with the song.
        self._lettered = lru_cache(maxsize=4)(self._letter)
        self._translated = lru_cache(maxsize=1)(self._translate)

    def paint(self, time_s: float, picture: Image.Image | None) -> Image.Image:
        """The frame at `time_s`, over `picture` or else the backdrop."""
        frame = (picture or self._backdrop).copy()
        if picture:  # for the whole song, since a scrim that came and went would flicker
            scenery.tint(frame, BLACK, (0, HEIGHT_PX - self._scrim.height), self._scrim)
        if time_s < self._card_s:
            opacity = min(1.0, (self._card_s - time_s) / _CARD_FADE_S)
            frame.paste(self._card, mask=scenery.faded(self._card.getchannel("A"), opacity))
        due = np.flatnonzero((self._times_s[:, 0] < time_s) & (time_s < self._times_s[:, 1]))
        rows = [self._rows[index] for index in due]
        for row in rows:
            self._paint_row(frame, row, time_s)
        if rows:
            sung = next((row for row in reversed(rows) if row.start_s <= time_s), rows[0])
            opacity = max(row.opacity(time_s) for row in rows if row.translation == sung.translation)
            for text in self._translated(sung.translation):
                scenery.stamp(frame, text, WIDTH_PX // 2, self._top_px + _TRANSLATION_PX, PALE, opacity)
        return frame

    def _paint_row(self, frame: Image.Image, row: Row, time_s: float) -> None:
        (lettering, lit_s), opacity = self._lettered(row), row.opacity(time_s)
        y_px = self._top_px + row.place * _ROW_PITCH_PX
        level = round(255 - _WAITING_DIMMER * row.waiting(time_s))
        corner = scenery.stamp(frame, lettering, WIDTH_PX // 2, y_px, (level, level, level), opacity)
        if time_s > row.start_s:
            lit = Image.fromarray(np.asarray(lettering.letters) * (lit_s < time_s))
            scenery.tint(frame, GOLD, corner, scenery.faded(lit, opacity))
        elif row.counts_in:
            self._count_in(frame, y_px + _COUNT_IN_PX, row.start_s - time_s, opacity)

    def _count_in(self, frame: Image.Image, y_px: int, wait_s: float, opacity: float) -> None:
        """One dot goes out each second, and the last as the singing starts."""
        for dot in range(COUNT_IN_S):
            x_px = (WIDTH_PX + (2 * dot + 1 - COUNT_IN_S) * _DOT_PITCH_PX) // 2
            colour, strength = (GOLD, 1.0) if wait_s > dot else (WHITE, _SPENT_DOT_OPACITY)
            corner = (x_px - _DOT_PX // 2, y_px - _DOT_PX // 2)
            scenery.tint(frame, colour, corner, scenery.faded(self._dot, strength * opacity))

    def _letter(self, row: Row) -> tuple[Lettering, np.ndarray]:
        """The row as drawn, and the time at which each column of it turns gold."""
        lettering = self._typesetter.draw(row.text)
        character = lettering.position.astype(int).clip(max=len(row.text) - 1)
        start_s, end_s = row.spans_s[character].T
        return lettering, start_s + (lettering.position - character) * (end_s - start_s)

    def _translate(self, text: str) -> list[Lettering]:
        return scenery.fitted(self._fonts, text, _TRANSLATION_SIZES_PX, TEXT_WIDTH_PX, 1)


def _scrim(solid_px: int) -> Image.Image:
    """A mask that darkens the bottom of a picture, with a soft upper edge."""
    rise = np.linspace(0, 1, _SCRIM_RISE_PX)
    levels = _SCRIM_LEVEL * np.pad(rise**2 * (3 - 2 * rise), (0, solid_px), "edge")
    return Image.fromarray(np.tile(levels.astype(np.uint8)[:, None], WIDTH_PX))


def _dot() -> Image.Image:
    large = Image.new("L", (4 * _DOT_PX, 4 * _DOT_PX))
    ImageDraw.Draw(large).ellipse((0, 0, large.width - 1, large.height - 1), 255)
    return large.reduce(4)
