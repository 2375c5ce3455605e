"""Paints LEDs as dots on a dark panel, and encodes the PNG or the GIF. It needs Pillow."""

import io
from collections.abc import Iterable, Mapping

from PIL import Image, ImageDraw

from lvsvc.content.layout import Layout
from lvsvc.light import on_unlit

_PANEL = (12, 12, 12)
_DOT_PART = 0.84
# Few shades at a dot's edge leave a GIF's 256 colours to the LEDs.
_EDGE_SHADES = 3
_OVERSAMPLING = 8


class Painter:
    def __init__(self, layout: Layout, led_pixels: int) -> None:
        self._layout = layout
        self._margin = led_pixels // 2
        self._area = layout.width * led_pixels, layout.height * led_pixels
        self._mask, dot = Image.new("L", self._area), _dot(led_pixels)
        for x, y in layout.places.values():
            self._mask.paste(dot, (x * led_pixels, y * led_pixels))

    def png(self, colors: Mapping[str, bytes]) -> bytes:
        self._paint(colors).save(file := io.BytesIO(), "PNG", optimize=True)
        return file.getvalue()

    def gif(self, frames: Iterable[Mapping[str, bytes]], durations_ms: list[int]) -> bytes:
        images = (
            self._paint(colors).quantize(method=Image.Quantize.MAXCOVERAGE) for colors in frames
        )
        first, file = next(images), io.BytesIO()
        # Some versions of Pillow take no list for a single frame.
        duration = durations_ms if len(durations_ms) > 1 else durations_ms[0]
        first.save(file, "GIF", save_all=True, append_images=images, duration=duration, loop=0)
        return file.getvalue()

    def _paint(self, colors: Mapping[str, bytes]) -> Image.Image:
        width, height, places, _ = self._layout
        pixels = bytearray(3 * width * height)
        for name, (x, y) in places.items():
            start = 3 * (y * width + x)
            pixels[start : start + 3] = on_unlit(colors[name])
        squares = Image.frombytes("RGB", (width, height), bytes(pixels))
        size = self._area[0] + 2 * self._margin, self._area[1] + 2 * self._margin
        panel = Image.new("RGB", size, _PANEL)
        corner = self._margin, self._margin
        panel.paste(squares.resize(self._area, Image.Resampling.NEAREST), corner, self._mask)
        return panel


def _dot(pixels: int) -> Image.Image:
    """A mask. An LED that is too small to look round fills its square."""
    if pixels < 4:
        return Image.new("L", (pixels, pixels), 255)
    side = pixels * _OVERSAMPLING
    dot, gap = Image.new("L", (side, side)), round(side * (1 - _DOT_PART) / 2)
    ImageDraw.Draw(dot).ellipse((gap, gap, side - 1 - gap, side - 1 - gap), 255)
    shades = [round(value / 255 * _EDGE_SHADES) * 255 // _EDGE_SHADES for value in range(256)]
    return dot.reduce(_OVERSAMPLING).point(shades)
