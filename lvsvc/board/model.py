"""The types of a checked board. They are immutable, and equal when they mean the same."""

import os
from pathlib import Path
from typing import NamedTuple, Protocol

from lvsvc.board.triggers import Trigger
from lvsvc.content.layout import Layout


class GpioLine(NamedTuple):
    """A line by its own name, or by an offset and its gpiochip's label or device-tree path."""

    name: str
    offset: int | None = None
    flags: frozenset[str] = frozenset()

    @property
    def pin(self) -> "GpioLine":
        return GpioLine(self.name, self.offset)

    def __str__(self) -> str:
        return self.name if self.offset is None else f"{self.name}:{self.offset}"


class DeviceMatch(NamedTuple):
    """A device node by udev properties, its own or its parents'. The values are globs."""

    properties: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        return ", ".join(
            value if key == "OF_FULLNAME" else f"{key}={value}" for key, value in self.properties
        )


class ControlLine(NamedTuple):
    """A reset line, or the line that switches the chips' supply."""

    line: GpioLine
    active_low: bool
    pulse_us: int  # 0 for a supply, which stays on
    wait_us: int


class Led(NamedTuple):
    name: str
    colors: tuple[str, ...]
    outputs: tuple[int, ...]  # for each colour, an index into the chip's pins
    default_state: str = "off"
    kernel_led: bool = False
    on_exit: str | None = None  # None for the bus's
    default_trigger: Trigger = Trigger()


class Setup(Protocol):
    """How one chip is wired and configured. Each chip family has a type of its own for this."""

    @property
    def model(self) -> str: ...

    @property
    def pins(self) -> tuple[str, ...]:
        """The names of the chip's outputs."""

    @property
    def flash_pins(self) -> tuple[str, ...]:
        """The outputs that drive a flash, which must never be left on."""

    @property
    def frame_writes(self) -> tuple[int, ...]:
        """The number of data bytes in each write of a frame that changes every output."""


class Chip(NamedTuple):
    name: str
    address: int  # 7 bits
    setup: Setup
    reset: ControlLine | None
    leds: tuple[Led, ...]
    gamma: float

    @property
    def frame_size(self) -> int:
        return sum(len(led.colors) for led in self.leds)

    @property
    def has_flash(self) -> bool:
        return bool(self.setup.flash_pins)


class Wiring(NamedTuple):
    """How the host reaches a bus: a device node, or GPIO lines."""

    protocol: str
    speed_hz: int
    device: str | DeviceMatch | None
    lines: tuple[GpioLine, ...]  # SCLK, SDATA and, for 3-wire, SDEN
    has_vanished: bool = False  # its device-tree nodes have been removed

    def is_same_device(self, other: "Wiring") -> bool:
        if isinstance(self.device, str) and isinstance(other.device, str):
            return os.path.realpath(self.device) == os.path.realpath(other.device)
        return str(self) == str(other)

    def __str__(self) -> str:
        return str(self.device or ", ".join(map(str, self.lines)))


class Bus(NamedTuple):
    name: str
    wiring: Wiring
    supply: ControlLine | None
    refresh_ms: int
    on_exit: str
    budget_ua: int | None
    chips: tuple[Chip, ...]  # in address order

    @property
    def frame_size(self) -> int:
        return sum(chip.frame_size for chip in self.chips)

    @property
    def has_flash(self) -> bool:
        return any(chip.has_flash for chip in self.chips)

    @property
    def leds(self) -> list[Led]:
        """The bus's LEDs, in the order of its frame."""
        return [led for chip in self.chips for led in chip.leds]

    @property
    def led_names(self) -> frozenset[str]:
        return frozenset(led.name for led in self.leds)

    @property
    def held_leds(self) -> frozenset[str]:
        """The names of the LEDs that stay lit when the service stops."""
        return frozenset(led.name for led in self.leds if (led.on_exit or self.on_exit) == "hold")

    @property
    def control_lines(self) -> list[ControlLine]:
        lines = (self.supply, *(chip.reset for chip in self.chips))
        return list(dict.fromkeys(filter(None, lines)))

    @property
    def gpio_lines(self) -> list[GpioLine]:
        return [*self.wiring.lines, *(control.line for control in self.control_lines)]


class Group(NamedTuple):
    name: str
    leds: tuple[str, ...]  # in the order of its frame
    layout: Layout | None = None


class Color(NamedTuple):
    """Red, green and blue, or else plain levels: one for all of an LED's colours, or one each."""

    levels: bytes
    is_rgb: bool

    @property
    def rgb(self) -> bytes:
        return self.levels * (3 // len(self.levels))


class Look(NamedTuple):
    """What a scene shows. `kind` names the key that decides it, such as "text" or "playlist"."""

    kind: str
    color: Color | None
    colors: tuple[tuple[str, Color], ...]  # by target; a later one lies over an earlier one
    effect: str | None
    period_ms: int | None
    text: str | None
    font: Path | None
    speed: float | None  # in columns per second
    file: Path | None
    fit: str
    start_channel: int


class Scene(NamedTuple):
    """Its targets and files may not exist yet, which is no reason to refuse the whole board."""

    name: str
    look: Look
    targets: tuple[str, ...]
    playlist: tuple[str, ...]
    layer: str
    priority: int
    fade_ms: int | None  # None for its playlist's
    timeout_ms: int
    duration_ms: int | None  # None for once through
    loop: bool
    brightness: int | None
    autostart: bool
    optional: bool  # a target or a file that is missing is no mistake
    declared_in: str


class ScheduleEntry(NamedTuple):
    weekday: int  # 0 for Monday
    second: int  # of the day, in local time
    scene: str | None  # None for no scene


class Daylight(NamedTuple):
    sensor: str  # a name, a label or an absolute path
    brightness_by_lux: tuple[tuple[float, float], ...]  # from dark to bright

    @property
    def levels(self) -> list[float]:
        return [level for _, level in self.brightness_by_lux]


class Board(NamedTuple):
    buses: tuple[Bus, ...]  # in name order
    groups: tuple[Group, ...] = ()  # in declared order
    scenes: tuple[Scene, ...] = ()  # in declared order
    schedule: tuple[ScheduleEntry, ...] = ()  # in the order of the week
    daylight: Daylight | None = None

    @property
    def keeps_state(self) -> bool:
        return any(led.default_state == "keep" for bus in self.buses for led in bus.leds)
