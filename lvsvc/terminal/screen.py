"""Draws LEDs in a terminal, as coloured dots or as shades of text."""

import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import Self, TypeAlias

Rgb: TypeAlias = tuple[int, ...]

_TINTS = {
    "red": (255, 0, 0),
    "green": (0, 255, 0),
    "blue": (0, 0, 255),
    "amber": (255, 191, 0),
    "violet": (148, 0, 211),
    "yellow": (255, 255, 0),
    "ir": (128, 0, 0),
    "purple": (160, 0, 160),
    "orange": (255, 128, 0),
    "pink": (255, 128, 192),
    "cyan": (0, 255, 255),
    "lime": (160, 255, 0),
}
_WHITE = (255, 255, 255)
_UNLIT = (40, 40, 40)
_SHADES = ".:-=+*#@"


def blend(colors: Sequence[str], levels: Sequence[int]) -> Rgb:
    """Return the colour that an LED appears to have at these levels."""
    tints = [
        (_TINTS.get(color, _WHITE), level) for color, level in zip(colors, levels, strict=True)
    ]
    return tuple(min(255, sum(tint[n] * level for tint, level in tints) // 255) for n in range(3))


def dots(leds: Iterable[Rgb], in_color: bool) -> str:
    """Draw a row of LEDs, each two columns wide."""
    if not in_color:
        return "".join(_SHADES[-(-max(rgb) * (len(_SHADES) - 1) // 255)] + " " for rgb in leds)
    visible = (
        rgb if max(rgb) > max(_UNLIT) else map(sum, zip(rgb, _UNLIT, strict=True)) for rgb in leds
    )
    return (
        "".join("\x1b[38;2;{};{};{}m\N{BLACK CIRCLE} ".format(*rgb) for rgb in visible) + "\x1b[0m"
    )


class Screen:
    """On a terminal each picture replaces the last. Elsewhere they follow each other."""

    def __init__(self) -> None:
        self.is_terminal = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self.in_color = self.is_terminal and not os.environ.get("NO_COLOR")
        self._shown: list[str] = []

    def __enter__(self) -> Self:
        if self.is_terminal:
            sys.stdout.write("\x1b[?25l\x1b[?7l")  # no cursor, no wrapping
        return self

    def __exit__(self, *exception: object) -> None:
        if self.is_terminal:
            sys.stdout.write("\x1b[0m\x1b[?7h\x1b[?25h")
            sys.stdout.flush()

    def show(self, lines: list[str]) -> None:
        if self.is_terminal:
            lines = lines[: shutil.get_terminal_size().lines - 1]
        if lines == self._shown:
            return
        if self.is_terminal:
            back = f"\x1b[{len(self._shown)}F" if self._shown else ""
            sys.stdout.write(back + "".join(f"{line}\x1b[K\n" for line in lines) + "\x1b[J")
        else:
            sys.stdout.write("".join(f"{line.rstrip()}\n" for line in lines) + "\n")
        sys.stdout.flush()
        self._shown = lines
