"""The buses, chips and LEDs of the running board, and where their levels lie."""

from typing import NamedTuple

from lvsvc.board.model import Bus, Led
from lvsvc.chips.driver import Driver
from lvsvc.engine.lamp import Lamp
from lvsvc.engine.scene import LedRange, Scene
from lvsvc.engine.worker import Worker


class Span(NamedTuple):
    """Adjacent LEDs of one bus."""

    bus: "BusUnit"
    leds: LedRange
    size: int  # in levels
    chips: frozenset[str]


class Target(NamedTuple):
    """Anything that takes a frame."""

    kind: str  # "board", "bus" or "chip"
    name: str
    spans: tuple[Span, ...]

    @property
    def size(self) -> int:
        return sum(span.size for span in self.spans)


class LedUnit(NamedTuple):
    config: Led
    chip: "ChipUnit"
    span: Span

    @property
    def position(self) -> int:
        return self.span.leds.first_led

    @property
    def lamp(self) -> Lamp:
        return Lamp(self.span.bus.scene, self.position)


class ChipUnit(NamedTuple):
    driver: Driver
    span: Span

    @property
    def target(self) -> Target:
        return Target("chip", self.driver.name, (self.span,))

    @property
    def state(self) -> str:
        return self.span.bus.worker.link.health.state(self.span.chips)

    @property
    def last_error(self) -> str:
        return self.span.bus.worker.link.health.reason(self.driver.name)

    @property
    def limited(self) -> bool:
        return self.span.bus.worker.link.bank.is_limited(self.driver)


class BusUnit:
    def __init__(self, config: Bus, drivers: list[Driver], scene: Scene, worker: Worker) -> None:
        self.config = config
        self.scene = scene
        self.worker = worker
        self.span = Span(self, scene.all, scene.size, frozenset(d.name for d in drivers))
        self.target = Target("bus", config.name, (self.span,))
        self.chips: list[ChipUnit] = []
        self.leds: list[LedUnit] = []
        for driver in drivers:
            names, leds = frozenset([driver.name]), driver.config.leds
            span = Span(self, LedRange(len(self.leds), len(leds)), driver.config.frame_size, names)
            self.chips.append(chip := ChipUnit(driver, span))
            for led in leds:
                span = Span(self, LedRange(len(self.leds), 1), len(led.colors), names)
                self.leds.append(LedUnit(led, chip, span))

    @property
    def state(self) -> str:
        return self.worker.link.health.state(self.span.chips)
