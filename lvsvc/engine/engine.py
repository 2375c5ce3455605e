"""The running board. Front ends call it on the event loop.

A method that changes something checks its arguments and takes effect before it returns. The
future that it returns ends when the change has been written.
"""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from lvsvc.board.model import Board, Bus
from lvsvc.chips.bank import Bank, make_driver
from lvsvc.chips.lv import LvDriver
from lvsvc.chips.ncp5608 import Ncp5608Driver
from lvsvc.engine import reset
from lvsvc.engine.futures import Done, all_done
from lvsvc.engine.link import Link
from lvsvc.engine.sequencer import Sequencer
from lvsvc.engine.strobe import Strobe
from lvsvc.engine.units import BusUnit, ChipUnit, LedUnit, Span, Target
from lvsvc.engine.worker import Worker
from lvsvc.errors import InvalidArgsError, NotSupportedError
from lvsvc.text import counted, quoted, suggest
from lvsvc.transport.base import Platform


class Engine:
    def __init__(self, board: Board, platform: Platform) -> None:
        self._loop = asyncio.get_running_loop()
        self._platform = platform
        self._sequencer = Sequencer(platform)
        self._sequencer.board = board
        self.crashed = asyncio.Event()
        self.on_bus_change: Callable[[str], None] = lambda name: None
        self.buses = {bus.name: self._make_bus(bus) for bus in board.buses}
        self.chips = {chip.driver.name: chip for bus in self.buses.values() for chip in bus.chips}
        self.leds = {led.config.name: led for bus in self.buses.values() for led in bus.leds}
        self.target = Target("the board", tuple(bus.span for bus in self.buses.values()))

    def _make_bus(self, config: Bus) -> BusUnit:
        drivers = [make_driver(chip) for chip in config.chips]
        leds = (led for chip in config.chips for led in chip.leds)
        levels = bytearray(255 * (led.default_state == "on") for led in leds for _ in led.colors)
        link = Link(config, Bank(drivers), lambda: bytes(levels), self._platform, self._sequencer)
        worker = Worker(
            link,
            on_change=partial(self._from_worker, lambda: self.on_bus_change(config.name)),
            on_crash=partial(self._from_worker, self.crashed.set),
        )
        return BusUnit(config, drivers, levels, worker)

    def _from_worker(self, callback: Callable[[], None]) -> None:
        self._loop.call_soon_threadsafe(callback)

    def start(self) -> Done:
        """Ends when every bus is either initialised or known to be faulty."""
        for bus in self.buses.values():
            bus.worker.start()
        return all_done(bus.worker.submit() for bus in self.buses.values())

    async def stop(self) -> None:
        buses = [bus.config for bus in self.buses.values()]
        stops = [bus.worker.stop(bus.config.on_exit == "off") for bus in self.buses.values()]
        await asyncio.gather(all_done(stops), return_exceptions=True)
        dark = [bus for bus in buses if bus.on_exit == "off"]
        self._sequencer.release(dark, [bus for bus in buses if bus not in dark])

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
        return all_done(reset.reset(chips, self.buses.values(), self._sequencer))

    def _on_worker(self, chip: ChipUnit, action: Callable[[], None]) -> Done:
        bus = chip.span.bus
        done = all_done([bus.worker.submit(action, chip.span.chips)])
        done.add_done_callback(lambda _: self.on_bus_change(bus.config.name))
        return done
