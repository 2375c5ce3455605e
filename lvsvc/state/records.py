"""What both kinds of state say of an LED and of a chip. All that is restored is checked anew."""

import logging
import time
from typing import Any

from lvsvc.board import triggers
from lvsvc.board.triggers import Trigger
from lvsvc.chips.driver import Driver
from lvsvc.engine.inventory import RunningLed
from lvsvc.errors import Error
from lvsvc.mixer.led_state import LedState, carry_over
from lvsvc.text import counted

log = logging.getLogger(__name__)


def of_trigger(trigger: Trigger) -> dict[str, Any]:
    return {"name": trigger.name, "settings": trigger.settings}


def trigger_of(saved: dict[str, Any] | None) -> Trigger:
    return triggers.named(saved["name"]).changed(saved["settings"]) if saved else Trigger()


def warn_of_lost(names: list[str]) -> None:
    if names:
        log.warning(
            "the board has changed: no place for %s, such as %.80s",
            counted(len(names), "saved LED"),
            names[0],
        )


def of_led(state: LedState) -> tuple[dict[str, Any], Trigger]:
    """The default layer's part of the state. What does not last is saved as dark."""
    levels = {
        "colors": state.colors,
        "brightness": state.brightness if state.is_lasting else 0,
        "on_level": state.on_level,
        "intensities": state.intensities,
    }
    return levels, state.trigger if state.is_lasting else Trigger()


def led_of(saved: dict[str, Any], trigger: Trigger, started_ns: int, default: Trigger) -> LedState:
    colors = tuple(saved["colors"])
    brightness, on_level, *intensities = bytes(
        [saved["brightness"], saved["on_level"], *saved["intensities"]]
    )
    started_ns = max(0, min(int(started_ns), time.monotonic_ns()))
    return LedState(
        colors,
        default,
        brightness,
        on_level,
        tuple(intensities[: len(colors)]),
        trigger,
        started_ns,
    )


def restore_led(led: RunningLed, state: LedState, now_ns: int) -> bool:
    """Returns false if the LED has other colours now."""
    return carry_over(state, led.span.mixer, led.position, now_ns)


def restore_settings(driver: Driver, settings: dict[str, Any]) -> None:
    try:
        if microamps := settings.get("currents_microamp"):
            driver.set_currents(driver.current_codes([int(each) for each in microamps]))
        if period_us := settings.get("pwm_period_us"):
            driver.set_pwm_code(driver.pwm_code(period_us))
    except Error as error:
        log.warning("a saved setting is no longer allowed: %s", error)
