"""The buses, chips and LEDs of the running board, and where their levels lie."""

from typing import NamedTuple

from lvsvc.board.model import Bus, Led
from lvsvc.chips.driver import Driver
from lvsvc.engine.worker import Worker


class Span(NamedTuple):
    """Adjacent LEDs of one bus."""

    bus: "BusUnit"
    channels: slice
    chips: frozenset[str]

    @property
    def size(self) -> int:
        return int(self.channels.stop - self.channels.start)


class Target(NamedTuple):
    """Anything that takes a frame."""

    name: str
    spans: tuple[Span, ...]

    @property
    def size(self) -> int:
        return sum(span.size for span in self.spans)


class LedUnit(NamedTuple):
    config: Led
    chip: "ChipUnit"
    span: Span


class ChipUnit(NamedTuple):
    driver: Driver
    span: Span

    @property
    def target(self) -> Target:
        return Target(self.driver.name, (self.span,))

    @property
    def state(self) -> str:
        return self.span.bus.worker.link.health.state(self.span.chips)

    @property
    def last_error(self) -> str:
        return self.span.bus.worker.link.health.reason(self.driver.name)

    @property
    def limited(self) -> bool:
        bank = self.span.bus.worker.link.bank
        return self.driver in bank.among(bank.core.limited)


class BusUnit:
    def __init__(
        self, config: Bus, drivers: list[Driver], levels: bytearray, worker: Worker
    ) -> None:
        self.config = config
        self.levels = levels
        self.worker = worker
        self.span = Span(self, slice(0, len(levels)), frozenset(d.name for d in drivers))
        self.target = Target(config.name, (self.span,))
        self.chips: list[ChipUnit] = []
        self.leds: list[LedUnit] = []
        channel = 0
        for driver in drivers:
            names = frozenset([driver.name])
            span = Span(self, slice(channel, channel + driver.config.frame_size), names)
            self.chips.append(chip := ChipUnit(driver, span))
            for led in driver.config.leds:
                span = Span(self, slice(channel, channel + len(led.colors)), names)
                self.leds.append(LedUnit(led, chip, span))
                channel += span.size

    @property
    def state(self) -> str:
        return self.worker.link.health.state(self.span.chips)
