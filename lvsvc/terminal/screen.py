"""Draws LEDs in a terminal, as coloured dots or as shades of text."""

import os
import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Self, TypeAlias
from unicodedata import east_asian_width

from lvsvc.light import on_unlit

Rgb: TypeAlias = Sequence[int]

_SHADES = ".:-=+*#@"
_COLOR_CODE = re.compile(r"\x1b\[[\d;]*m")


def shade(rgb: Rgb) -> str:
    """Draw an LED's brightness as one character. Only a dark LED is a full stop."""
    return _SHADES[-(-max(rgb) * (len(_SHADES) - 1) // 255)]


def dots(leds: Iterable[Rgb], in_color: bool) -> str:
    """Draw a row of LEDs, each two columns wide."""
    if not in_color:
        return "".join(shade(rgb) + " " for rgb in leds)
    drawn = ("\x1b[38;2;{};{};{}m\N{BLACK CIRCLE} ".format(*on_unlit(rgb)) for rgb in leds)
    return "".join(drawn) + "\x1b[0m"


def width_of(line: str) -> int:
    """In columns."""
    text = _COLOR_CODE.sub("", line)
    return len(text) + sum(east_asian_width(letter) in "WF" for letter in text)


class Screen:
    """On a terminal each picture replaces the last. Elsewhere they follow each other."""

    def __init__(self) -> None:
        self.is_terminal = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self.in_color = self.is_terminal and not os.environ.get("NO_COLOR")
        self._shown: list[str] = []
        self._shown_in = self.room

    def __enter__(self) -> Self:
        if self.is_terminal:
            sys.stdout.write("\x1b[?25l\x1b[?7l")  # no cursor, no wrapping
        return self

    def __exit__(self, *exception: object) -> None:
        if self.is_terminal:
            sys.stdout.write("\x1b[0m\x1b[?7h\x1b[?25h")
            sys.stdout.flush()

    @property
    def room(self) -> os.terminal_size | None:
        """What a picture may take now, or None if the output is no terminal."""
        if not self.is_terminal:
            return None
        size = shutil.get_terminal_size()
        # COLUMNS and LINES do not follow a resize, so they serve only if the terminal has no size.
        with suppress(OSError):
            size = own if all(own := os.get_terminal_size(sys.stdout.fileno())) else size
        # The cursor rests on the last line.
        return os.terminal_size((size.columns, max(1, size.lines - 1)))

    def show(self, lines: list[str]) -> None:
        """If they do not fit the terminal, the last line says so."""
        room = self.room
        if room:
            lines = _cropped(lines, room)
        if (lines, room) == (self._shown, self._shown_in):
            return
        if room:
            sys.stdout.write(self._way_back(room) + "".join(_ended(line, room) for line in lines))
            sys.stdout.write("\x1b[J")
        else:
            sys.stdout.write("".join(f"{line.rstrip()}\n" for line in lines) + "\n")
        sys.stdout.flush()
        self._shown, self._shown_in = lines, room

    def _way_back(self, room: os.terminal_size) -> str:
        if not self._shown:
            return ""
        # A resize may have wrapped the old picture, so nobody knows where it begins.
        return f"\x1b[{len(self._shown)}F" if room == self._shown_in else "\x1b[H\x1b[J"


def _cropped(lines: list[str], room: os.terminal_size) -> list[str]:
    width = max(map(width_of, lines), default=0)
    if width <= room.columns and len(lines) <= room.lines:
        return lines
    return [*lines[: room.lines - 1], f"cropped: this needs {width} by {len(lines) + 1}"]


def _ended(line: str, room: os.terminal_size) -> str:
    # After a full line the cursor is still on its last character, which erasing would take.
    return line + ("\x1b[K\n" if width_of(line) < room.columns else "\n")
