"""The LEDs whose default-state is "keep", across reboots."""

import asyncio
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
        # The records of LEDs that the board lacks just now, such as those of a late overlay.
        self._absent: dict[str, Any] = {}

    def restore(self) -> None:
        """Before the engine starts."""
        if (document := self._file.read()) is None:
            return
        with self._file.guarded():
            self._absent = dict(document["leds"])
            self.restore_new_leds()
            records.warn_of_lost(list(self._absent))
            if kept := self._kept_leds():
                self._engine.preset_brightness(bytes([document["brightness"]])[0])
            for name in {led.chip.driver.name for led in kept} & document["chips"].keys():
                records.restore_settings(self._engine.chips[name].driver, document["chips"][name])

    def restore_new_leds(self) -> None:
        self._is_wanted = self._engine.board.keeps_state
        with self._file.guarded():
            for name, record in list(self._absent.items()):
                if led := records.matching_led(self._engine, name, record["colors"]):
                    del self._absent[name]
                    if led.config.default_state == "keep":
                        records.restore_lamp(led, record)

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
        if not (kept := self._kept_leds()):
            return
        drivers = (led.chip.driver for led in kept)
        document = {
            "brightness": self._engine.brightness,
            "leds": self._absent | {led.config.name: _record(led) for led in kept},
            "chips": {driver.name: driver.settings for driver in drivers if driver.settings},
        }
        async with self._writing:
            await asyncio.to_thread(self._file.write, members_of(document))

    def _kept_leds(self) -> list[LedUnit]:
        return [led for led in self._engine.leds.values() if led.config.default_state == "keep"]
