"""What a bus needs from the hardware, real or simulated."""

import errno
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

from lvsvc.board import protocols
from lvsvc.board.model import Bus, GpioLine, Wiring
from lvsvc.core.wire import Cost, Write
from lvsvc.errors import Error, IoError

_GONE = (errno.ENOENT, errno.ENODEV, errno.ESHUTDOWN)
EXHAUSTED_ERRNOS = (errno.EMFILE, errno.ENFILE, errno.ENOMEM)


COSTS = {
    protocols.TWO_WIRE: Cost(28, 9),
    protocols.THREE_WIRE: Cost(16, 8),
    protocols.I2C: Cost(20, 9),
}

# SDEN's setup, hold and low times, at their least.
_LEAST_GAP_S = 1.29e-6
# We ask for 1 µs of hold, and the kernel then waits 10 µs before the next chip-select window.
_SPI_GAP_S = 11e-6


def _gap_seconds(wiring: Wiring) -> float:
    if wiring.protocol != protocols.THREE_WIRE:
        return 0
    return _LEAST_GAP_S if wiring.lines else _SPI_GAP_S


def cost_of(wiring: Wiring) -> Cost:
    """Bit-banging seldom reaches its speed, and its pause is about one of its real bits."""
    gap_bits = 0 if wiring.lines else round(_gap_seconds(wiring) * wiring.speed_hz)
    bit_ns = 0 if wiring.protocol == protocols.I2C else 1_000_000_000 // wiring.speed_hz
    return COSTS[wiring.protocol]._replace(gap_bits=gap_bits, bit_ns=bit_ns)


def frame_seconds(bus: Bus) -> float:
    """The wire's time for a frame in which every duty is new."""
    cost = COSTS[bus.wiring.protocol]
    lengths = [length for chip in bus.chips for length in chip.setup.frame_writes]
    bits = len(lengths) * cost.write_bits + sum(lengths) * cost.byte_bits
    return bits / bus.wiring.speed_hz + len(lengths) * _gap_seconds(bus.wiring)


class DeviceError(IoError):
    """A whole bus, or a line that it needs, cannot be used."""


class DeviceGoneError(DeviceError):
    """It is not there at all."""


class DeviceTakenError(DeviceError):
    """Another lvsvc drives it."""


class ExhaustedError(DeviceError):
    """This process lacks the descriptors or the memory to use it."""


def device_error(what: str, error: OSError) -> DeviceError:
    message = f"{what}: {error.strerror or error}"
    if error.errno in (errno.EACCES, errno.EPERM):
        message += "; give the service's user or group access to it"
    if error.errno in EXHAUSTED_ERRNOS:
        return ExhaustedError(message)
    return DeviceGoneError(message) if error.errno in _GONE else DeviceError(message)


class TimedOut(str):
    """Why a chip failed, where another attempt may keep the bus busy for long."""


class Transport(Protocol):
    cost: Cost

    def send(self, writes: Sequence[Write]) -> dict[int, str]:
        """Returns the reason for each address that failed alone.

        Raises DeviceError if the bus failed.
        """

    def is_present(self) -> bool: ...

    def close(self) -> None: ...


class Line(Protocol):
    """A GPIO output that we hold."""

    def set(self, high: bool) -> None: ...

    def is_present(self) -> bool: ...

    def close(self) -> None: ...


class GuardError(Error):
    """The flash guard is not running, so no strobe may be lit."""


class FlashWritten(NamedTuple):
    value: int
    at_ns: int


class Guard(Protocol):
    """Lights a strobe and ends it on time, whatever the service does. Raises GuardError."""

    @property
    def is_armed(self) -> bool: ...

    def fire(self, value: int, end_value: int, duration_us: int) -> str | None:
        """Returns what went wrong with the write, if anything did."""

    def end(self) -> FlashWritten | None:
        """End the strobe now, unless it has ended. On None, the guard is still trying."""

    def close(self, is_off: bool) -> None:
        """Unless the flash is known to be off, the guard goes on until it has turned it off."""


class Platform(Protocol):
    """Every method raises DeviceError."""

    def open_bus(self, bus: Bus) -> Transport: ...

    def start_guard(self, bus: Bus, address: int, register: int) -> Guard:
        """For the flash whose current is in this register. Also raises GuardError."""

    def locate(self, line: GpioLine) -> Hashable:
        """Equal for every spelling of one line."""

    def request_line(self, line: GpioLine, high: bool) -> Line: ...
