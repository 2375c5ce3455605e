"""What both kinds of state say of an LED and of a chip. All that is restored is checked anew."""

import logging
import time
from typing import Any

from lvsvc.board import triggers
from lvsvc.board.triggers import Trigger
from lvsvc.chips.driver import Driver
from lvsvc.chips.lv.driver import LvDriver
from lvsvc.engine.engine import Engine
from lvsvc.engine.units import LedUnit
from lvsvc.errors import Error
from lvsvc.text import counted

log = logging.getLogger(__name__)


def of_trigger(trigger: Trigger) -> dict[str, Any]:
    return {"name": trigger.name, "settings": trigger.settings}


def trigger_of(saved: dict[str, Any] | None) -> Trigger:
    return triggers.named(saved["name"]).changed(saved["settings"]) if saved else Trigger()


def matching_led(engine: Engine, name: str, colors: list[str]) -> LedUnit | None:
    led = engine.leds.get(name)
    return led if led and list(led.config.colors) == colors else None


def warn_of_lost(names: list[str]) -> None:
    if names:
        log.warning(
            "the board has changed: no place for %s, such as %.80s",
            counted(len(names), "saved LED"),
            names[0],
        )


def restore_lamp(led: LedUnit, record: dict[str, Any], trigger: Trigger, start_ns: int) -> None:
    brightness, on_level, *intensities = bytes(
        [record["brightness"], record["on_level"], *record["intensities"]]
    )
    start_ns = max(0, min(int(start_ns), time.monotonic_ns()))
    led.lamp.restore(brightness, on_level, intensities[: len(led.config.colors)], trigger, start_ns)


def restore_settings(driver: Driver, settings: dict[str, Any]) -> None:
    try:
        if microamps := settings.get("currents_microamp"):
            driver.set_currents(driver.current_codes([int(each) for each in microamps]))
        if (period_us := settings.get("pwm_period_us")) and isinstance(driver, LvDriver):
            driver.set_pwm_code(driver.pwm_code(period_us))
    except Error as error:
        log.warning("a saved setting is no longer allowed: %s", error)
