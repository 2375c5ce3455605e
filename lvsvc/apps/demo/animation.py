"""What the demo plays, and how it draws the simulated chips' outputs."""

import colorsys
import math
import tomllib
from contextlib import suppress
from pathlib import Path

from lvsvc.client import BusyError, Client, SimulatedOutput
from lvsvc.terminal.screen import Rgb, dots

COLUMNS, ROWS = 32, 8
_WORD = (
    "                                ",
    " #     #   #  ####  #   #  #### ",
    " #     #   # #      #   # #     ",
    " #     #   #  ###   #   # #     ",
    " #      # #      #   # #  #     ",
    " #      # #      #   # #  #     ",
    " #####   #   ####     #    #### ",
    "                                ",
)
_CAPTIONS = tomllib.loads(Path(__file__).with_name("captions.toml").read_text())
_STROBE_EVERY_S = 4
_PANEL_FULL_UA = 30_000


def _hue(turns: float, value: float) -> list[int]:
    return [round(255 * part) for part in colorsys.hsv_to_rgb(turns % 1, 1, value)]


def play(client: Client, seconds: float) -> None:
    sign = [
        level
        for x in range(COLUMNS)
        for y in range(ROWS)
        for level in _hue((x + y) / 40 - seconds / 3, _WORD[y][x] == "#")
    ]
    client.set_frame("sign", sign)
    chase = [(1, 0.35, 0, 0)[(int(seconds * 8) - x) % 4] for x in range(COLUMNS)]
    client.set_frame("marquee", [level for value in chase for level in _hue(0.11, value)])
    client.set_leds({"panel:white:backlight": [round(140 + 115 * math.cos(seconds * 2))]})
    if seconds % _STROBE_EVERY_S > _STROBE_EVERY_S - 0.2:
        with suppress(BusyError):
            client.strobe("panel", 50_000, 200_000)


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
