"""What lies behind the words: the backdrop, and the title card."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageOps, ImageStat

from streamsep.karaoke.cover import NIGHT
from streamsep.karaoke.video.fonts import Fonts
from streamsep.karaoke.video.typesetting import Lettering, Typesetter

SIZE_PX = WIDTH_PX, HEIGHT_PX = 1280, 720
TEXT_WIDTH_PX = 1160
Colour = tuple[int, int, int]
BLACK, WHITE, GOLD, PALE = (0, 0, 0), (255, 255, 255), (255, 194, 41), (216, 222, 240)

# The centre of each, in shares of the width and height, its reach, and its colour.
_GLOWS = ((0.12, 0.0, 0.55, (48, 22, 92)), (0.95, 1.05, 0.5, (0, 54, 76)), (0.8, -0.1, 0.3, (56, 8, 34)))
_COVER_PX, _COVER_MIDDLE_PX = 370, 235
# The blurred cover is dimmed by half, or further until its mean is this level of 255.
_BLURRED_LEVEL = 58
_CARD_GAP_PX = 56


def plain_backdrop() -> Image.Image:
    y, x = np.ogrid[0 : 1 : HEIGHT_PX * 1j, 0 : 1 : WIDTH_PX * 1j]
    light = np.full((HEIGHT_PX, WIDTH_PX, 3), NIGHT, np.float32)
    for glow_x, glow_y, reach, colour in _GLOWS:
        distance = np.hypot(x - glow_x, (y - glow_y) * HEIGHT_PX / WIDTH_PX)
        light += np.exp(-((distance / reach) ** 2))[..., None] * colour
    return Image.fromarray(light.round().astype(np.uint8))


def cover_backdrop(cover: Image.Image) -> Image.Image:
    """The cover, above the words, on a blur of itself."""
    backdrop = _blurred(cover)
    _hang(backdrop, cover, WIDTH_PX // 2, _COVER_MIDDLE_PX)
    return backdrop


def title_card(
    fonts: Fonts, title: str, artist: str, cover: Image.Image | None, bottom_px: int
) -> Image.Image:
    """As RGBA, to lay over the backdrop. All that it shows lies above `bottom_px`."""
    card = _blurred(cover).convert("RGBA") if cover else Image.new("RGBA", SIZE_PX, (*BLACK, 110))
    beside_px = _COVER_PX + _CARD_GAP_PX if cover else 0
    width_px = TEXT_WIDTH_PX - beside_px
    rows = [(row, WHITE) for row in fitted(fonts, title, (72, 60, 48), width_px, 2)]
    rows += [(row, GOLD) for row in fitted(fonts, artist, (40, 32), width_px, 1)]
    heights_px = [round(0.64 * row.letters.height) for row, _ in rows]
    widest_px = max((row.letters.width for row, _ in rows), default=0)
    left_px, top_px = (WIDTH_PX - beside_px - widest_px) // 2, (bottom_px - sum(heights_px)) // 2
    if cover:
        _hang(card, cover, left_px + _COVER_PX // 2, bottom_px // 2)
    for (row, colour), height_px in zip(rows, heights_px, strict=True):
        stamp(card, row, left_px + beside_px + widest_px // 2, top_px + height_px // 2, colour)
        top_px += height_px
    return card


def fitted(
    fonts: Fonts, text: str, sizes_px: tuple[int, ...], width_px: int, most_rows: int
) -> list[Lettering]:
    """`text` in the first size at which it fits, or else cut short in the last."""
    for size_px in sizes_px:
        typesetter = Typesetter(fonts, size_px)
        rows = [text[part] for part in typesetter.wrap(text, width_px - size_px)]
        if len(rows) <= most_rows:
            break
    else:
        rows[most_rows - 1] += "…"
    return [typesetter.draw(row) for row in rows[:most_rows] if row]


def stamp(
    image: Image.Image, row: Lettering, x_px: int, y_px: int, colour: Colour, opacity: float = 1.0
) -> tuple[int, int]:
    """Draw `row` with its middle at the point. Returns its upper left corner."""
    corner = (x_px - row.letters.width // 2, y_px - row.letters.height // 2)
    tint(image, BLACK, corner, faded(row.shade, opacity))
    tint(image, colour, corner, faded(row.letters, opacity))
    return corner


def tint(image: Image.Image, colour: Colour, corner: tuple[int, int], mask: Image.Image) -> None:
    """Lay `colour` on through `mask`. Pillow blends a picture over twice as fast as it does a colour."""
    image.paste(Image.new(image.mode, mask.size, colour), corner, mask)


def faded(mask: Image.Image, opacity: float) -> Image.Image:
    return mask if opacity == 1 else mask.point(lambda level: level * opacity)


def _blurred(cover: Image.Image) -> Image.Image:
    small = ImageOps.fit(cover, (WIDTH_PX // 4, HEIGHT_PX // 4)).filter(ImageFilter.GaussianBlur(14))
    gain = _BLURRED_LEVEL / max(ImageStat.Stat(small.convert("L")).mean[0], 2 * _BLURRED_LEVEL)
    return small.resize(SIZE_PX, Image.Resampling.BICUBIC).point(lambda level: level * gain)


def _hang(wall: Image.Image, cover: Image.Image, x_px: int, y_px: int) -> None:
    """Put `cover` with its middle at the point, with round corners and a shadow."""
    scale = _COVER_PX / max(cover.size)
    width_px, height_px = (max(1, round(scale * side)) for side in cover.size)
    left_px, top_px = x_px - width_px // 2, y_px - height_px // 2
    shape = Image.new("L", (4 * width_px, 4 * height_px))  # drawn large, for smooth corners
    ImageDraw.Draw(shape).rounded_rectangle((0, 0, shape.width - 1, shape.height - 1), 56, 255)
    shape, shadow = shape.reduce(4), Image.new("L", SIZE_PX)
    shadow.paste(150, (left_px, top_px + 10), shape)
    wall.paste(BLACK, (0, 0), shadow.filter(ImageFilter.GaussianBlur(18)))
    wall.paste(cover.resize(shape.size, Image.Resampling.LANCZOS), (left_px, top_px), shape)
