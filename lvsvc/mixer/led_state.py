"""All that one LED shows, as plain data. A reload, a restart and a reboot each carry this over."""

from collections.abc import Mapping
from typing import NamedTuple

from lvsvc.board.triggers import Trigger
from lvsvc.core.class_led import Pattern
from lvsvc.core.mixer import DEFAULT_LAYER, Cell, Fade
from lvsvc.mixer.class_led import ClassLed
from lvsvc.mixer.spans import BusMixer


class Cover(NamedTuple):
    """An LED's part of one layer."""

    priority: int
    cell: Cell


class LedState(NamedTuple):
    colors: tuple[str, ...]
    default_trigger: Trigger  # what the board said then
    brightness: int
    on_level: int
    intensities: tuple[int, ...]
    trigger: Trigger
    started_ns: int
    covers: Mapping[str, Cover] = {}  # by layer
    # No file holds these two.
    pattern: Pattern | None = None
    handover: Fade = Fade()

    @property
    def is_lasting(self) -> bool:
        """Whether the default layer's write is neither transient nor about to time out."""
        cover = self.covers.get(DEFAULT_LAYER)
        return not (cover and (cover.cell.owner or cover.cell.expires_ns))


def capture(mixer: BusMixer, position: int) -> LedState:
    config, core = mixer.leds[position], mixer.class_led(position)
    with mixer.locked():
        trigger = ClassLed(mixer, position).trigger
        return LedState(
            colors=config.colors,
            default_trigger=config.default_trigger,
            brightness=core.brightness,
            on_level=core.on_level,
            intensities=core.intensities,
            trigger=trigger,
            started_ns=core.pattern.start_ns,
            covers={
                name: Cover(priority, mixer.cell(name, position))
                for name, priority in mixer.priorities.items()
                if mixer.covers(name, position)
            },
            pattern=core.pattern,
            handover=mixer.handover(position),
        )


def start_fresh(mixer: BusMixer, position: int, now_ns: int) -> None:
    """Give an LED of a new mixer the state that the board asks for."""
    config, led = mixer.leds[position], ClassLed(mixer, position)
    if config.default_state == "on":
        led.set_brightness(255)
    if config.default_trigger != Trigger():
        led.set_trigger(config.default_trigger, now_ns)


def carry_over(state: LedState, mixer: BusMixer, position: int, now_ns: int) -> bool:
    """Returns false, and changes nothing, if the LED has other colours now."""
    config, led, core = mixer.leds[position], ClassLed(mixer, position), mixer.class_led(position)
    if state.colors != config.colors:
        return False
    with mixer.locked():
        led.set_brightness(0)
        core.on_level = state.on_level
        led.set_trigger(state.trigger, state.started_ns)
        core.brightness = state.brightness
        if state.pattern is not None:
            core.pattern = state.pattern
        led.set_intensities(state.intensities)
        for name, (priority, cell) in state.covers.items():
            mixer.add_layer(name, priority)
            mixer.set_cell(name, position, cell)
        mixer.set_handover(position, state.handover)
        if config.default_trigger != state.default_trigger:
            led.set_trigger(config.default_trigger, now_ns)
    return True
