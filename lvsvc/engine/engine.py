"""What front ends can do to the running board. They call it on the event loop.

A method that changes something checks its arguments and takes effect before it returns. The
future that it returns ends when the change has been written.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

from lvsvc.board import triggers
from lvsvc.chips.lv.driver import LvDriver
from lvsvc.chips.ncp5608.driver import Ncp5608Driver
from lvsvc.chips.ncp5608.parts import FLASH_LEDS
from lvsvc.engine import reset
from lvsvc.engine.fleet import Fleet
from lvsvc.engine.futures import Done, all_done
from lvsvc.engine.layers import Options
from lvsvc.engine.strobe import Strobe
from lvsvc.engine.units import ChipUnit, LedUnit, Target
from lvsvc.errors import InvalidArgsError, NotSupportedError
from lvsvc.text import counted, milliamps, quoted, suggest

_PLAIN = Options()


class Engine(Fleet):
    def led(self, name: str) -> LedUnit:
        if name not in self.leds:
            advice = suggest(name, self.leds, "ListLeds or `lvsvc list` names them")
            raise InvalidArgsError(f"there is no LED {quoted(name)}; {advice}")
        return self.leds[name]

    def get_frame(self, target: Target) -> bytes:
        return b"".join(span.bus.scene.mix(span.leds, span.size) for span in target.spans)

    def set_frame(self, target: Target, levels: bytes, options: Options = _PLAIN) -> Done:
        if len(levels) != target.size:
            expected = counted(target.size, "level")
            raise InvalidArgsError(f"{target.name} takes {expected}, not {len(levels)}")
        pieces, offset = [], 0
        for span in target.spans:
            pieces.append((span, levels[offset : offset + span.size]))
            offset += span.size
        return self.flush(self.layers.write(pieces, options))

    def set_leds(self, levels_by_name: Mapping[str, bytes], options: Options = _PLAIN) -> Done:
        pieces = []
        for name, levels in levels_by_name.items():
            led = self.led(name)
            if len(levels) != led.span.size:
                expected = f"{counted(led.span.size, 'level')} ({', '.join(led.config.colors)})"
                raise InvalidArgsError(f"{name} takes {expected}, not {len(levels)}")
            pieces.append((led.span, levels))
        return self.flush(self.layers.write(pieces, options))

    def set_trigger(self, names: Sequence[str], trigger: str, settings: Mapping[str, Any]) -> Done:
        """The LEDs run in step. One that has this trigger already keeps its other settings."""
        leds, fresh, settings = [*map(self.led, names)], triggers.named(trigger), dict(settings)
        shot = settings.pop("shot", False) if trigger == "oneshot" else False
        if not isinstance(shot, bool):
            raise InvalidArgsError(f"shot must be a boolean, not {quoted(shot)}")
        changed = cache(lambda base: base.changed(settings))
        changed(fresh)  # raises before any LED has changed
        now_ns = time.monotonic_ns()
        for led in leds:
            old = led.lamp.trigger
            led.lamp.set_trigger(changed(old if old.name == trigger else fresh), now_ns, shot)
        return self.flush(led.span for led in leds)

    def release(self, target: Target, layer: str, fade_ms: int = 0) -> Done:
        """A layer that is not there is no error, since it may just have timed out."""
        if self.streams.overlaps(layer, target):
            return self.flush(self.streams.close(layer, fade_ms))
        return self.flush(self.layers.release(layer, target.spans, fade_ms))

    def release_owned(self, owner: int) -> None:
        self.streams.close_owned(owner)
        self.layers.release_owned(owner)
        self.flush(span._replace(chips=frozenset()) for span in self.target.spans)

    @property
    def brightness(self) -> int:
        return int(self.master.core.master)

    def set_brightness(self, level: int, fade_ms: int = 0) -> Done:
        self.preset_brightness(level, fade_ms)
        self.on_brightness_change()
        return self.flush(self.target.spans)

    def set_currents(self, chip: ChipUnit, microamps: Sequence[int]) -> Done:
        codes = chip.driver.current_codes(microamps)
        return self._on_worker(chip, partial(chip.driver.set_currents, codes))

    def set_pwm_period(self, chip: ChipUnit, period_us: int) -> Done:
        driver = chip.driver
        if not isinstance(driver, LvDriver):
            raise NotSupportedError(f"{driver.name}: an {driver.config.setup.model} has no PWM")
        return self._on_worker(chip, partial(driver.set_pwm_code, driver.pwm_code(period_us)))

    def strobe(self, chip: ChipUnit, microamps: int, duration_us: int) -> Done:
        code = self.flash(chip).strobe_code(microamps, duration_us)
        load_ua = FLASH_LEDS * self.flash(chip).flash_steps_ua[code]
        if load_ua > (budget_ua := chip.span.bus.config.budget_ua or load_ua):
            raise InvalidArgsError(
                f"{chip.driver.name}: this strobe draws {milliamps(load_ua)}, "
                f"and its bus's budget is {milliamps(budget_ua)}"
            )
        return self._on_worker(chip, lambda: self._strobe_of(chip).start(code, duration_us))

    def stop_strobe(self, chip: ChipUnit) -> Done:
        return self._on_worker(chip, lambda: self._strobe_of(chip).stop())

    def flash(self, chip: ChipUnit) -> Ncp5608Driver:
        if not isinstance(chip.driver, Ncp5608Driver):
            raise NotSupportedError(f"{chip.driver.name} has no flash")
        return chip.driver

    def _strobe_of(self, chip: ChipUnit) -> Strobe:
        strobe = chip.span.bus.worker.strobe
        if strobe is None:
            raise NotSupportedError(f"{chip.driver.name} has no flash")
        return strobe

    def reset(self, chips: list[ChipUnit]) -> Done:
        return all_done(reset.reset(chips, self.buses.values(), self.sequencer))

    def _on_worker(self, chip: ChipUnit, action: Callable[[], None]) -> Done:
        self.on_write()
        bus = chip.span.bus
        done = all_done([bus.worker.submit(action, chip.span.chips)])
        done.add_done_callback(lambda _: self.on_bus_change(bus.config.name))
        return done
