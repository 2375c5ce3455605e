"""Where the levels of LEDs lie: a mixer for each bus, spans of it, and targets made of spans."""

from collections.abc import Iterable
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


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same LEDs in the same order, in as few spans as can hold them."""
    found: list[Span] = []
    for span in spans:
        if found and (last := found[-1]).mixer is span.mixer and sum(last.leds) == span.leds[0]:
            leds = LedRange(last.leds.first_led, sum(span.leds) - last.leds.first_led)
            found[-1] = Span(span.mixer, leds, last.chips | span.chips)
        else:
            found.append(span)
    return tuple(found)


def whole(mixer: BusMixer) -> Span:
    """For a change that is to be written, but is no failure if some chip is."""
    return Span(mixer, mixer.all, frozenset())


class Target(NamedTuple):
    """Anything that takes a frame."""

    kind: str  # "board", "bus", "chip", "group", or "leds" for any choice of them
    name: str
    spans: tuple[Span, ...]

    @property
    def size(self) -> int:
        return sum(span.size for span in self.spans)

    def overlaps(self, other: "Target") -> bool:
        """Whether the two share an LED."""
        ours = {led.name for span in self.spans for led in span.led_configs}
        return any(led.name in ours for span in other.spans for led in span.led_configs)

    def split(self, levels: bytes) -> list[tuple[Span, bytes]]:
        """Each span with its part of a frame."""
        if len(self.spans) == 1:
            return [(self.spans[0], levels)]
        pieces, offset = [], 0
        for span in self.spans:
            pieces.append((span, levels[offset : offset + span.size]))
            offset += span.size
        return pieces
