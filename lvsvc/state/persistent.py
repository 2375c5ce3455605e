"""The LEDs whose default-state is "keep", across reboots."""

import asyncio
import time
from pathlib import Path
from typing import Any, TypeAlias

from lvsvc.board.triggers import Trigger
from lvsvc.engine.inventory import RunningLed
from lvsvc.engine.runner import Runner
from lvsvc.state import records
from lvsvc.state.files import StateFile, members_of

# To spare the flash memory.
SAVE_PERIOD_S = 60.0

_VERSION = 2

_Leds: TypeAlias = dict[str, tuple[dict[str, Any], Trigger]]


def _of_leds(leds: _Leds) -> dict[str, Any]:
    """Many LEDs may share a long pattern, so each has only a place in a table of triggers."""
    table: dict[Trigger, int] = {}
    saved = {
        name: levels
        | {"trigger": None if trigger == Trigger() else table.setdefault(trigger, len(table))}
        for name, (levels, trigger) in leds.items()
    }
    return {"triggers": [*map(records.of_trigger, table)], "leds": saved}


def _leds_of(document: dict[str, Any]) -> _Leds:
    leds = dict(document["leds"]).items()
    if document["version"] == 1:  # each LED has its trigger in full
        return {name: (saved, records.trigger_of(saved["trigger"])) for name, saved in leds}
    table: dict[int | None, Trigger] = {None: Trigger()}
    table.update(enumerate(map(records.trigger_of, document["triggers"])))
    return {name: (saved, table[saved["trigger"]]) for name, saved in leds}


class PersistentState:
    def __init__(self, runner: Runner, folder: Path) -> None:
        self._runner = runner
        self._file = StateFile(folder / "state.json", durable=True, version=_VERSION)
        self._saving: asyncio.Task[None] | None = None
        self._writing = asyncio.Lock()
        self._is_wanted = runner.inventory.board.keeps_state
        # Of the LEDs and chips that the board lacks just now, such as those of an overlay.
        self._absent: _Leds = {}
        self._absent_chips: dict[str, Any] = {}

    def restore(self) -> None:
        """Before the buses start. From then on, it follows the board and saves changes."""
        events = self._runner.events
        events.on_write, events.on_new_leds = self.on_change, self.follow_board
        # A restart goes on to restore newer values, which the last process may never have saved.
        # This save comes after that, since it waits for the event loop.
        self._save_after(0)
        if (document := self._file.read()) is None:
            return
        with self._file.guarded():
            self._absent, self._absent_chips = _leds_of(document), dict(document["chips"])
            self.follow_board({})
            records.warn_of_lost(list(self._absent))
            if self._leds_to_keep():
                self._runner.set_master(bytes([document["brightness"]])[0])

    def follow_board(self, before: dict[str, RunningLed]) -> None:
        """Before the buses learn of the change."""
        now = self._runner.inventory
        self._is_wanted = now.board.keeps_state
        self.on_change()  # an LED may have just become one to keep
        now_ns = time.monotonic_ns()
        for name, led in before.items():
            if led.config.default_state == "keep" and name not in now.leds:
                self._absent[name] = records.of_led(led.capture())
                if (driver := led.chip.driver).name not in now.chips:
                    self._absent_chips[driver.name] = driver.settings
        with self._file.guarded():
            for name in self._absent.keys() & now.leds.keys():
                (saved, trigger), led = self._absent.pop(name), now.leds[name]
                state = records.led_of(saved, trigger, now_ns, led.config.default_trigger)
                if led.config.default_state == "keep":
                    records.restore_led(led, state, now_ns)
            for name in self._absent_chips.keys() & now.chips.keys():
                settings, driver = self._absent_chips.pop(name), now.chips[name].driver
                if any(led.default_state == "keep" for led in driver.config.leds):
                    records.restore_settings(driver, settings)

    def on_change(self) -> None:
        self._save_after(SAVE_PERIOD_S)

    async def stop(self) -> None:
        async with self._writing:
            if self._saving:
                self._saving.cancel()
        await self._save()

    def _save_after(self, delay_s: float) -> None:
        if self._saving is None and self._is_wanted:
            self._saving = asyncio.create_task(self._save_later(delay_s))

    async def _save_later(self, delay_s: float) -> None:
        await asyncio.sleep(delay_s)
        self._saving = None
        await self._save()
        if self._file.faults.is_failing:
            self.on_change()

    async def _save(self) -> None:
        if not (leds := self._leds_to_keep()) and not self._absent:
            return
        drivers = dict.fromkeys(led.chip.driver for led in leds)
        present = {led.config.name: records.of_led(led.capture()) for led in leds}
        document = {
            "brightness": self._runner.master.master,
            **_of_leds(self._absent | present),
            "chips": self._absent_chips
            | {driver.name: driver.settings for driver in drivers if driver.settings},
        }
        async with self._writing:
            await asyncio.to_thread(self._file.write, members_of(document))

    def _leds_to_keep(self) -> list[RunningLed]:
        return [
            led
            for led in self._runner.inventory.leds.values()
            if led.config.default_state == "keep"
        ]
