"""Where the levels of LEDs lie: a mixer for each bus, spans of it, and targets made of spans."""

from typing import NamedTuple

from lvsvc.board.model import Bus, Led
from lvsvc.board.triggers import Trigger
from lvsvc.core.inbox import Inbox
from lvsvc.core.mixer import LedRange, Mixer


class BusMixer(Mixer):
    """The mixer of one bus, with the names of its LEDs and their triggers."""

    def __init__(self, bus: Bus, inbox: Inbox) -> None:
        self.bus_name = bus.name
        self.leds = bus.leds
        self.inbox = inbox
        self.triggers: dict[int, Trigger] = {}  # by the LED's position
        self.trigger_changes = 0
        super().__init__([len(led.colors) for led in self.leds])


class Span(NamedTuple):
    """Adjacent LEDs of one bus."""

    mixer: BusMixer
    leds: LedRange
    chips: frozenset[str]  # a write to the span fails if one of these does

    @property
    def size(self) -> int:
        """In levels."""
        return self.mixer.size_of(self.leds)

    @property
    def led_configs(self) -> list[Led]:
        return self.mixer.leds[self.leds.first_led : sum(self.leds)]


def whole(mixer: BusMixer) -> Span:
    """For a change that is to be written, but is no failure if some chip is."""
    return Span(mixer, mixer.all, frozenset())


class Target(NamedTuple):
    """Anything that takes a frame."""

    kind: str  # "board", "bus" or "chip"
    name: str
    spans: tuple[Span, ...]

    @property
    def size(self) -> int:
        return sum(span.size for span in self.spans)

    def split(self, levels: bytes) -> list[tuple[Span, bytes]]:
        """Each span with its part of a frame."""
        pieces, offset = [], 0
        for span in self.spans:
            pieces.append((span, levels[offset : offset + span.size]))
            offset += span.size
        return pieces
