"""The buses, chips, LEDs and groups of the running board, by name."""

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from lvsvc.board.model import Board, Group, Led
from lvsvc.board.targets import directory_of
from lvsvc.board.triggers import Trigger
from lvsvc.bus.contents import BusContents
from lvsvc.bus.controller import BusController
from lvsvc.chips.driver import Driver
from lvsvc.chips.flash import Flash
from lvsvc.core.mixer import LedRange
from lvsvc.ipc.targets import Directory
from lvsvc.mixer import led_state
from lvsvc.mixer.class_led import ClassLed
from lvsvc.mixer.spans import Span, Target, merged


class RunningLed(NamedTuple):
    """Any thread may read it. Only the engine changes it."""

    config: Led
    chip: "RunningChip"
    span: Span

    @property
    def position(self) -> int:
        return self.span.leds.first_led

    @property
    def brightness(self) -> int:
        return ClassLed(self.span.mixer, self.position).brightness

    @property
    def intensities(self) -> tuple[int, ...]:
        return ClassLed(self.span.mixer, self.position).intensities

    @property
    def trigger(self) -> Trigger:
        return ClassLed(self.span.mixer, self.position).trigger

    @property
    def is_flash(self) -> bool:
        flash = self.chip.driver.flash
        return flash is not None and flash.output in self.config.outputs

    def capture(self) -> led_state.LedState:
        return led_state.capture(self.span.mixer, self.position)


class RunningChip(NamedTuple):
    driver: Driver
    bus: "RunningBus"
    span: Span

    @property
    def target(self) -> Target:
        return Target("chip", self.driver.name, (self.span,))

    @property
    def state(self) -> str:
        return self.bus.controller.state(self.span.chips)

    @property
    def last_error(self) -> str:
        return self.bus.controller.last_error(self.driver.name)

    @property
    def limited(self) -> bool:
        return self.bus.controller.is_limited(self.driver)

    @property
    def flash(self) -> Flash:
        """Raises NotSupportedError if it has none."""
        return self.driver.require_flash()

    @property
    def is_strobing(self) -> bool:
        return self.driver.core.strobe_value > 0


class RunningBus:
    def __init__(self, contents: BusContents, controller: BusController) -> None:
        self.contents = contents
        self.controller = controller
        self.config, drivers, mixer, _ = contents
        self.span = Span(mixer, mixer.all, frozenset(driver.name for driver in drivers))
        self.target = Target("bus", self.config.name, (self.span,))
        self.chips: list[RunningChip] = []
        self.leds: list[RunningLed] = []
        for driver in drivers:
            names, leds = frozenset([driver.name]), driver.config.leds
            span = Span(mixer, LedRange(len(self.leds), len(leds)), names)
            self.chips.append(chip := RunningChip(driver, self, span))
            for led in leds:
                span = Span(mixer, LedRange(len(self.leds), 1), names)
                self.leds.append(RunningLed(led, chip, span))

    @property
    def state(self) -> str:
        return self.controller.state(self.span.chips)

    @property
    def load_ua(self) -> int:
        """What its chips count for against the budget. Without one, the core keeps no count."""
        if not self.config.budget_ua:
            return 0
        return round(sum(chip.driver.core.most_ua for chip in self.chips))

    @property
    def statistics(self) -> dict[str, int]:
        return self.controller.statistics


class RunningGroup(NamedTuple):
    config: Group
    target: Target


class Inventory:
    """It never changes: a changed board has a new one."""

    def __init__(self, board: Board, buses: Iterable[RunningBus]) -> None:
        self.board = board
        self.buses = {bus.config.name: bus for bus in buses}
        self.chips = {chip.driver.name: chip for bus in self.buses.values() for chip in bus.chips}
        self.leds = {led.config.name: led for bus in self.buses.values() for led in bus.leds}
        self.target = Target("board", "the board", tuple(bus.span for bus in self.buses.values()))
        self.groups = {
            group.name: RunningGroup(group, Target("group", group.name, self._spans(group.leds)))
            for group in board.groups
        }

    @cached_property
    def directory(self) -> Directory:
        return directory_of(self.board)

    def target_of(self, led_names: Iterable[str]) -> Target:
        """Any LEDs of the board, in this order. Raises KeyError for one that is not there."""
        return Target("leds", "this choice of LEDs", self._spans(led_names))

    def _spans(self, led_names: Iterable[str]) -> tuple[Span, ...]:
        return merged(self.leds[name].span for name in dict.fromkeys(led_names))

    def light_of(self, target: Target) -> Sequence[int]:
        """Each bus is read once, however often the target returns to it."""
        mixers = {span.mixer for span in target.spans}
        by_mixer = {each: self.buses[each.bus_name].contents.encoder.light() for each in mixers}
        light = array("H")
        for span in target.spans:
            start = span.mixer.size_of(LedRange(0, span.leds.first_led))
            light += by_mixer[span.mixer][start : start + span.size]
        return light

    def find(self, kind: str, name: str) -> Target | None:
        if kind == "board":
            return self.target
        if kind == "group":
            return self.groups[name].target if name in self.groups else None
        part = self.buses.get(name) if kind == "bus" else self.chips.get(name)
        return part.target if part else None
