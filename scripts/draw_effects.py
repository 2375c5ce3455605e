"""Make the manual's picture from real effects and text: draw_effects.py docs/effects.png"""

import sys
from typing import NamedTuple

from PIL import Image

from lvsvc.colors import RGB
from lvsvc.content.effects import NAMES, effect_frames
from lvsvc.content.layout import grid
from lvsvc.content.text import text_frames

ORANGE, GREY = b"\xff\xa5\0", b"\xcc\xcc\xcc"
CELL, MARGIN, STRIP, ZOOM = 48, 3, 24, 3
PERIOD_MS, COLUMN_S = 600, 0.025
WIDTH = len(NAMES) * (CELL + MARGIN) - MARGIN
SAMPLES = (
    "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789",
    "Sphinx of black quartz, judge my vow! “Größe” ¿señor? café 3,50 €",
)


class Led(NamedTuple):
    name: str
    colors: tuple[str, ...] = RGB


def leds(count: int) -> list[Led]:
    return [Led(str(index)) for index in range(count)]


def text(words: str, width: int, color: bytes) -> Image.Image:
    sign = leds(8 * width)
    [still] = text_frames(words, sign, grid(sign, width, 8, False, False), color, None, None, print)
    return Image.frombytes("RGB", (width, 8), still.pixels)


def effect(name: str) -> Image.Image:
    """Time runs to the right for two periods, and the LEDs run down."""
    frames = effect_frames(name, leds(STRIP), None, ORANGE, PERIOD_MS)
    period = b"".join(each.pixels * round((each.duration_s or 0) / COLUMN_S) for each in frames)
    return Image.frombytes("RGB", (STRIP, CELL), period * 2).transpose(Image.Transpose.TRANSPOSE)


sheet = Image.new("RGB", (WIDTH + 2 * MARGIN, STRIP + 3 * 8 + 5 * MARGIN), "#333")
for index, name in enumerate(NAMES):
    x = MARGIN + index * (CELL + MARGIN)
    sheet.paste(text(name, CELL, GREY), (x, MARGIN))
    sheet.paste(effect(name), (x, MARGIN + 9))
for index, words in enumerate(SAMPLES):
    sheet.paste(text(words, WIDTH, ORANGE), (MARGIN, STRIP + 9 + 2 * MARGIN + index * (8 + MARGIN)))
size = ZOOM * sheet.width, ZOOM * sheet.height
sheet.resize(size, Image.Resampling.NEAREST).save(sys.argv[1], optimize=True)
