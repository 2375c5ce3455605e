"""The LEDs whose default-state is "keep", across reboots."""

import asyncio
import time
from pathlib import Path
from typing import Any

from lvsvc.engine.engine import Engine
from lvsvc.engine.units import LedUnit
from lvsvc.state import records
from lvsvc.state.files import StateFile, members_of

# To spare the flash memory.
SAVE_PERIOD_S = 60.0


def _record(led: LedUnit) -> dict[str, Any]:
    lamp = led.lamp
    with lamp.scene.locked():
        lasts, trigger = lamp.is_lasting, lamp.trigger
        return {
            "colors": led.config.colors,
            "brightness": lamp.core.brightness * lasts,
            "on_level": lamp.core.on_level,
            "intensities": lamp.intensities,
            "trigger": records.of_trigger(trigger) if lasts and trigger.name != "none" else None,
        }


class KeptState:
    def __init__(self, engine: Engine, folder: Path) -> None:
        self._engine = engine
        self._file = StateFile(folder / "state.json", durable=True)
        self._saving: asyncio.Task[None] | None = None
        self._writing = asyncio.Lock()
        self._is_wanted = engine.board.keeps_state
        # Of the LEDs and chips that the board lacks just now, such as those of an overlay.
        self._absent: dict[str, Any] = {}
        self._absent_chips: dict[str, Any] = {}

    def restore(self) -> None:
        """Before the engine starts."""
        if (document := self._file.read()) is None:
            return
        with self._file.guarded():
            self._absent, self._absent_chips = dict(document["leds"]), dict(document["chips"])
            self.follow_board({})
            records.warn_of_lost(list(self._absent))
            if self._kept_leds():
                self._engine.preset_brightness(bytes([document["brightness"]])[0])

    def follow_board(self, before: dict[str, LedUnit]) -> None:
        """Before the workers learn of the change."""
        engine, self._is_wanted = self._engine, self._engine.board.keeps_state
        now_ns = time.monotonic_ns()
        for name, led in before.items():
            if led.config.default_state == "keep" and name not in engine.leds:
                self._absent[name] = _record(led)
                if (driver := led.chip.driver).name not in engine.chips:
                    self._absent_chips[driver.name] = driver.settings
        with self._file.guarded():
            for name in self._absent.keys() & engine.leds.keys():
                record = self._absent.pop(name)
                found = records.matching_led(engine, name, list(record["colors"]))
                if found and found.config.default_state == "keep":
                    trigger = records.trigger_of(record["trigger"])
                    records.restore_lamp(found, record, trigger, now_ns)
            for name in self._absent_chips.keys() & engine.chips.keys():
                settings, driver = self._absent_chips.pop(name), engine.chips[name].driver
                if any(led.default_state == "keep" for led in driver.config.leds):
                    records.restore_settings(driver, settings)

    def on_change(self) -> None:
        if self._saving is None and self._is_wanted:
            self._saving = asyncio.create_task(self._save_later())

    async def stop(self) -> None:
        async with self._writing:
            if self._saving:
                self._saving.cancel()
        await self._save()

    async def _save_later(self) -> None:
        await asyncio.sleep(SAVE_PERIOD_S)
        self._saving = None
        await self._save()
        if self._file.is_failing:
            self.on_change()

    async def _save(self) -> None:
        if not (kept := self._kept_leds()) and not self._absent:
            return
        drivers = (led.chip.driver for led in kept)
        document = {
            "brightness": self._engine.brightness,
            "leds": self._absent | {led.config.name: _record(led) for led in kept},
            "chips": self._absent_chips
            | {driver.name: driver.settings for driver in drivers if driver.settings},
        }
        async with self._writing:
            await asyncio.to_thread(self._file.write, members_of(document))

    def _kept_leds(self) -> list[LedUnit]:
        return [led for led in self._engine.leds.values() if led.config.default_state == "keep"]
