"""Layouts, which say where each LED lies in a picture: a grid, or a file."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, Protocol

from lvsvc.colors import rgb_sources
from lvsvc.content.files import within
from lvsvc.content.layouts.plan import MAX_SIDE, Plan
from lvsvc.errors import InvalidArgsError, LimitExceededError
from lvsvc.text import decode_text

__all__ = ["MAX_LAYOUT_MIB", "MAX_SIDE", "Layout", "Led", "from_file", "grid"]

MAX_LAYOUT_MIB = 4

# Excel's and OpenDocument's workbooks begin so.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Led(Protocol):
    """What a layout needs to know of an LED. Both the board's and the client's records fit."""

    @property
    def name(self) -> str: ...

    @property
    def colors(self) -> tuple[str, ...]: ...


class Layout(NamedTuple):
    width: int
    height: int
    places: dict[str, tuple[int, int]]  # x and y from the top left, by LED; the others stay dark
    notes: tuple[str, ...] = ()  # how a file was understood, for the caller to show

    def sampler(self, leds: Sequence[Led]) -> Callable[[bytes], bytes]:
        """Return a function that turns a picture, as rows of RGB bytes, into the LEDs' frame."""
        # Each channel is one byte of the picture, or of a tail that is added to it: first the
        # brightest byte of each pixel that needs one, in reverse, and last a zero for the dark.
        offsets, brightest = list[int](), list[int]()
        for led in leds:
            if led.name not in self.places:
                offsets += [-1] * len(led.colors)
                continue
            x, y = self.places[led.name]
            for source in rgb_sources(led.colors, 3 * (y * self.width + x)):
                if source.stop - source.start == 3:
                    brightest.append(source.start)
                    offsets.append(-1 - len(brightest))
                else:
                    offsets.append(source.start if source.stop else -1)
        pick = _picker(offsets)
        if min(offsets, default=0) >= 0:
            return lambda pixels: bytes(pick(pixels))
        red, green, blue = (_picker([at + n for at in reversed(brightest)]) for n in range(3))

        def sample(pixels: bytes) -> bytes:
            tail = bytes(map(max, red(pixels), green(pixels), blue(pixels)))
            return bytes(pick(b"".join((pixels, tail, b"\0"))))

        return sample


def _picker(offsets: list[int]) -> Callable[[bytes], Sequence[int]]:
    """`itemgetter` loops in C, but it returns a sequence only for two offsets or more."""
    if len(offsets) > 1:
        return itemgetter(*offsets)
    return lambda pixels: [pixels[offset] for offset in offsets]


def grid(leds: Sequence[Led], width: int, height: int, serpentine: bool, columns: bool) -> Layout:
    """Place the LEDs in order along rows or columns. If `serpentine`, every other one runs back."""
    places, length = {}, height if columns else width
    for index, led in enumerate(leds[: width * height]):
        line, along = divmod(index, length)
        along = length - 1 - along if serpentine and line % 2 else along
        places[led.name] = (line, along) if columns else (along, line)
    return Layout(width, height, places)


def from_file(path: Path, leds: Sequence[Led], width: int | None, height: int | None) -> Layout:
    """Read a CSV file, an xLights custom model or a WLED ledmap. A side that is None is fitted."""
    text, plan = _read(path), Plan(path, [led.name for led in leds], width, height)
    # The contents tell the format, since a pipe has no suffix. Each reader loads only if needed.
    start = text.lstrip()[:100]
    if start.startswith(tuple(name for name in plan.names if name[:1] in "<{[")):
        start = ""
    if start.startswith("<"):
        from lvsvc.content.layouts.xmodel import read
    elif start.startswith(("{", "[")):
        from lvsvc.content.layouts.ledmap import read
    else:
        from lvsvc.content.layouts.spreadsheet import read
    read(text, plan)
    plan.check_coverage()
    return Layout(*plan.size(), plan.places, tuple(plan.notes))


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = within(file, MAX_LAYOUT_MIB, "a layout has a line for each LED").read()
    except LimitExceededError as error:
        raise LimitExceededError(f"cannot read {path}: {error}") from None
    except OSError as error:
        raise InvalidArgsError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise InvalidArgsError(f"cannot read {str(path)!r}: {error}") from None
    if data.startswith(_WORKBOOKS):
        raise InvalidArgsError(f"{path} is a workbook or an archive; save the sheet as CSV")
    return decode_text(data)
