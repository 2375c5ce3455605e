"""Finding and holding GPIO lines. No gpiochip is known by its number, which can change."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import gpiod
from gpiod.line import Bias, Direction, Drive, Value

from lvsvc.board.model import GpioLine
from lvsvc.transport.base import (
    DeviceError,
    DeviceGoneError,
    DeviceTakenError,
    ExhaustedError,
    device_error,
)
from lvsvc.transport.gpio_banks import find_line

CONSUMER = "lvsvc"

_DRIVES = {"open-drain": Drive.OPEN_DRAIN, "open-source": Drive.OPEN_SOURCE}
_BIASES = {"pull-up": Bias.PULL_UP, "pull-down": Bias.PULL_DOWN}


class Location(NamedTuple):
    chip_path: str
    offset: int


def locate(line: GpioLine) -> Location:
    if line.name.startswith("/") and line.offset is not None:
        name, offset = find_line(line.name, line.offset)
        return Location(f"/dev/{name}", offset)
    found, closed = [], []
    for path in sorted(glob.glob("/dev/gpiochip*")):
        try:
            with gpiod.Chip(path) as chip:
                # The Raspberry Pi 5 has a link from one gpiochip number to another.
                found += [Location(f"/dev/{chip.get_info().name}", n) for n in _offsets(chip, line)]
        except PermissionError:
            closed.append(path)
        except OSError as error:
            if isinstance(problem := device_error(f"cannot open {path}", error), ExhaustedError):
                raise problem from None
    if len(set(found)) > 1:
        places = " and ".join(f"{path} line {offset}" for path, offset in found)
        raise DeviceError(f'GPIO {line} could be {places}; write "<gpiochip label>:<offset>"')
    if found:
        return found[0]
    if closed:
        # Those may simply be gpiochips that the board does not use.
        raise DeviceGoneError(
            f"GPIO {line} not found; it may be on {', '.join(closed)}, closed to us"
        )
    raise DeviceGoneError(f"there is no GPIO line {line}; gpioinfo lists the lines")


def _settings(line: GpioLine, high: bool) -> gpiod.LineSettings:
    return gpiod.LineSettings(
        direction=Direction.OUTPUT,
        output_value=Value(int(high)),
        active_low="active-low" in line.flags,
        drive=next((_DRIVES[flag] for flag in line.flags if flag in _DRIVES), Drive.PUSH_PULL),
        bias=next((_BIASES[flag] for flag in line.flags if flag in _BIASES), Bias.AS_IS),
    )


def _offsets(chip: gpiod.Chip, line: GpioLine) -> Iterator[int]:
    info = chip.get_info()
    if line.offset is None:
        yield from (n for n in range(info.num_lines) if chip.get_line_info(n).name == line.name)
    elif line.name == info.label and line.offset < info.num_lines:
        yield line.offset


def holder(location: Location) -> str | None:
    """Who uses a line, if anyone does."""
    with gpiod.Chip(location.chip_path) as chip:
        if location.offset >= (count := chip.get_info().num_lines):
            raise DeviceError(
                f"{location.chip_path} has {count} lines, so no line {location.offset}"
            )
        info = chip.get_line_info(location.offset)
    return (info.consumer or "the kernel") if info.used else None


class Outputs:
    """Lines of one gpiochip, in one request."""

    def __init__(self, lines: Sequence[GpioLine], high: bool) -> None:
        self._names = ", ".join(map(str, lines))
        locations = [locate(line) for line in lines]
        self._offsets = [location.offset for location in locations]
        if len({location.chip_path for location in locations}) > 1:
            raise DeviceError(f"{self._names} are on different gpiochips; use lines of one")
        if len(set(locations)) < len(lines):
            raise DeviceError(f"{self._names} name one line twice")
        config: Any = {
            n: _settings(line, high) for n, line in zip(self._offsets, lines, strict=True)
        }
        try:
            for line, location in zip(lines, locations, strict=True):
                if user := holder(location):
                    kind = DeviceTakenError if user == CONSUMER else DeviceError
                    raise kind(f"GPIO {line} is busy: {user} holds it")
            self._request = gpiod.request_lines(
                locations[0].chip_path, consumer=CONSUMER, config=config
            )
        except OSError as error:
            raise device_error(f"cannot request GPIO {self._names}", error) from None

    @property
    def fd(self) -> int:
        return int(self._request.fd)

    @property
    def masks(self) -> list[int]:
        """Each line's bit in the kernel's request."""
        return [1 << self._request.offsets.index(offset) for offset in self._offsets]

    def set(self, high: bool) -> None:
        try:
            self._request.set_values(dict.fromkeys(self._offsets, Value(int(high))))
        except OSError as error:
            raise device_error(f"cannot set GPIO {self._names}", error) from None

    def is_present(self) -> bool:
        try:
            self._request.get_values()
        except OSError as error:
            return not isinstance(device_error(self._names, error), DeviceGoneError)
        return True

    def close(self) -> None:
        with suppress(OSError):
            self._request.release()
