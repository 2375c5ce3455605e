"""What front ends can do to the running board. They call it on the event loop.

A method that changes something checks its arguments and takes effect before it returns. The
future that it returns ends when the change has been written.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from lvsvc.chips.lv import LvDriver
from lvsvc.chips.ncp5608 import Ncp5608Driver
from lvsvc.engine import reset
from lvsvc.engine.fleet import Fleet
from lvsvc.engine.futures import Done, all_done
from lvsvc.engine.strobe import Strobe
from lvsvc.engine.units import BusUnit, ChipUnit, LedUnit, Span, Target
from lvsvc.errors import InvalidArgsError, NotSupportedError
from lvsvc.text import counted, quoted, suggest


class Engine(Fleet):
    def led(self, name: str) -> LedUnit:
        if name not in self.leds:
            advice = suggest(name, self.leds, "ListLeds or `lvsvc list` names them")
            raise InvalidArgsError(f"there is no LED {quoted(name)}; {advice}")
        return self.leds[name]

    def get_frame(self, target: Target) -> bytes:
        return b"".join(span.bus.levels[span.channels] for span in target.spans)

    def set_frame(self, target: Target, levels: bytes) -> Done:
        if len(levels) != target.size:
            expected = counted(target.size, "level")
            raise InvalidArgsError(f"{target.name} takes {expected}, not {len(levels)}")
        pieces, offset = [], 0
        for span in target.spans:
            pieces.append((span, levels[offset : offset + span.size]))
            offset += span.size
        return self._write(pieces)

    def set_leds(self, levels_by_name: Mapping[str, bytes]) -> Done:
        pieces = []
        for name, levels in levels_by_name.items():
            led = self.led(name)
            if len(levels) != led.span.size:
                expected = f"{counted(led.span.size, 'level')} ({', '.join(led.config.colors)})"
                raise InvalidArgsError(f"{name} takes {expected}, not {len(levels)}")
            pieces.append((led.span, levels))
        return self._write(pieces)

    def _write(self, pieces: list[tuple[Span, bytes]]) -> Done:
        frames: dict[BusUnit, bytearray] = {}
        chips: dict[BusUnit, set[str]] = {}
        for span, levels in pieces:
            frames.setdefault(span.bus, span.bus.levels.copy())[span.channels] = levels
            chips.setdefault(span.bus, set()).update(span.chips)
        for bus, frame in frames.items():
            bus.levels[:] = frame
        return all_done(bus.worker.submit(chips=names) for bus, names in chips.items())

    def set_currents(self, chip: ChipUnit, microamps: Sequence[int]) -> Done:
        codes = chip.driver.current_codes(microamps)
        return self._on_worker(chip, partial(chip.driver.set_current_codes, codes))

    def set_pwm_period(self, chip: ChipUnit, period_us: int) -> Done:
        driver = chip.driver
        if not isinstance(driver, LvDriver):
            raise NotSupportedError(f"{driver.name}: an {driver.config.setup.model} has no PWM")
        return self._on_worker(chip, partial(driver.set_pwm_code, driver.pwm_code(period_us)))

    def strobe(self, chip: ChipUnit, microamps: int, duration_us: int) -> Done:
        code = self.flash(chip).strobe_code(microamps, duration_us)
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
        bus = chip.span.bus
        done = all_done([bus.worker.submit(action, chip.span.chips)])
        done.add_done_callback(lambda _: self.on_bus_change(bus.config.name))
        return done
