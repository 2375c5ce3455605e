"""How the demo draws the simulated chips' outputs."""

import tomllib
from pathlib import Path

from lvsvc.client import SimulatedOutput
from lvsvc.terminal.screen import Rgb, dots

COLUMNS, ROWS = 32, 8
_CAPTIONS = tomllib.loads(Path(__file__).with_name("captions.toml").read_text())
_PANEL_FULL_UA = 30_000


def draw(outputs: dict[str, list[SimulatedOutput]], in_color: bool) -> list[str]:
    def led(chip: str, index: int) -> Rgb:
        return tuple(min(255, pin.duty) for pin in outputs[chip][3 * index : 3 * index + 3])

    white = [(min(255, 255 * pin.microamps // _PANEL_FULL_UA),) * 3 for pin in outputs["panel"]]
    marquee = dots((led(f"bulbs{x // 8}", x % 8) for x in range(COLUMNS)), in_color)
    sign = [dots((led(f"column{x}", y) for x in range(COLUMNS)), in_color) for y in range(ROWS)]
    return [
        _CAPTIONS["marquee"],
        marquee,
        _CAPTIONS["sign"],
        *sign,
        _CAPTIONS["front"],
        f"backlight {dots(white[:4], in_color)}  flash {dots(white[4:], in_color)}"
        f"  rgb:status {dots([led('lamp', 0)], in_color)}",
    ]
