"""A wrapper around a platform that logs every write and every change of a GPIO line."""

import logging
from collections.abc import Callable, Hashable, Sequence

from lvsvc.board.model import Board, Bus, GpioLine
from lvsvc.chips.describe import describe_write
from lvsvc.core.wire import Write
from lvsvc.transport.base import FlashWritten, Guard, Line, Platform, Transport

log = logging.getLogger(__name__)


class Traced:
    def __init__(self, platform: Platform, board: Callable[[], Board]) -> None:
        self._platform = platform
        self._board = board

    def open_bus(self, bus: Bus) -> Transport:
        return _TracedTransport(self._platform.open_bus(bus), bus, self._board)

    def start_guard(self, bus: Bus, address: int, register: int) -> Guard:
        return _TracedGuard(self._platform.start_guard(bus, address, register), bus.name)

    def locate(self, line: GpioLine) -> Hashable:
        return self._platform.locate(line)

    def request_line(self, line: GpioLine, high: bool) -> Line:
        traced = _TracedLine(self._platform.request_line(line, high), line)
        traced.log(high)
        return traced


class _TracedTransport:
    def __init__(self, transport: Transport, bus: Bus, board: Callable[[], Board]) -> None:
        self.cost, self.is_present, self.close = (
            transport.cost,
            transport.is_present,
            transport.close,
        )
        self._transport = transport
        self._bus = bus
        self._board = board

    def send(self, writes: Sequence[Write]) -> dict[int, str]:
        bus = next((bus for bus in self._board().buses if bus.name == self._bus.name), self._bus)
        chips = {chip.address: chip for chip in bus.chips}
        for write in writes:
            log.info("%s: %s", bus.name, describe_write(*write, chips.get(write.address)))
        return self._transport.send(writes)


class _TracedGuard:
    def __init__(self, guard: Guard, bus_name: str) -> None:
        self._guard = guard
        self._bus_name = bus_name

    @property
    def is_armed(self) -> bool:
        return self._guard.is_armed

    def fire(self, value: int, end_value: int, duration_us: int) -> str | None:
        log.info(
            "%s: the guard writes flash=%d, and flash=%d after %d µs",
            self._bus_name,
            value,
            end_value,
            duration_us,
        )
        return self._guard.fire(value, end_value, duration_us)

    def end(self) -> FlashWritten | None:
        return self._guard.end()

    def close(self, is_off: bool) -> None:
        self._guard.close(is_off)


class _TracedLine:
    def __init__(self, line: Line, name: GpioLine) -> None:
        self.is_present, self.close = line.is_present, line.close
        self._line = line
        self._name = name

    def set(self, high: bool) -> None:
        self._line.set(high)
        self.log(high)

    def log(self, high: bool) -> None:
        log.info("%s: %s", self._name, "high" if high else "low")
