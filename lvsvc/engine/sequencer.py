"""Supply and reset lines, which several chips and buses may share."""

import threading
import time
from collections.abc import Hashable, Iterable
from contextlib import suppress

from lvsvc.board.model import Board, Bus, ControlLine, GpioLine
from lvsvc.transport.base import DeviceError, Line, Platform


def reset_lines(bus: Bus) -> list[ControlLine]:
    return list(dict.fromkeys(chip.reset for chip in bus.chips if chip.reset))


def _sleep_us(duration_us: int) -> None:
    time.sleep(duration_us / 1e6)


class _Slot:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.line: Line | None = None


class Sequencer:
    """Safe to call from every worker. A worker waits only for the lines of its own chips."""

    def __init__(self, platform: Platform) -> None:
        self._platform = platform
        self._slots: dict[Hashable, _Slot] = {}
        self._places: dict[GpioLine, Hashable] = {}
        self._pulsed: set[GpioLine] = set()
        self.board = Board(())

    def same_line(self, first: GpioLine, second: GpioLine) -> bool:
        return self._places.get(first, first) == self._places.get(second, second)

    def power_up(self, bus: Bus) -> None:
        """Switch the supply on, and pulse each reset line that has not been pulsed yet."""
        resets = reset_lines(bus)
        if bus.supply:
            self._switch_on(bus.supply)
        for other in self.board.buses:
            # A released reset line would feed the unpowered chips of a bus that shares it.
            if other.supply and not set(resets).isdisjoint(reset_lines(other)):
                with suppress(DeviceError):
                    self._switch_on(other.supply)
        for reset in resets:
            self.pulse(reset, once=True)

    def pulse(self, reset: ControlLine, once: bool = False) -> None:
        released = reset.active_low
        slot = self._slot(reset.line)
        with slot.lock:
            was_held = slot.line is not None
            # Requested as released, so that taking the line disturbs no running chip.
            line = slot.line = slot.line or self._platform.request_line(reset.line, released)
            if not once or not any(self.same_line(reset.line, each) for each in [*self._pulsed]):
                line.set(not released)
                _sleep_us(reset.pulse_us)
                line.set(released)
                self._pulsed.add(reset.line)
            elif was_held:
                return
            _sleep_us(reset.wait_us)

    def drop_vanished(self) -> None:
        """Close the lines whose gpiochip is gone; power_up() requests them again."""
        for slot in list(self._slots.values()):
            if slot.lock.acquire(blocking=False):
                if slot.line and not slot.line.is_present():
                    slot.line.close()
                    slot.line = None
                slot.lock.release()

    def release(self, dark: Iterable[Bus], lit: Iterable[Bus]) -> None:
        """Switch off the supplies that only dark buses use, and let go of every line."""
        needed = [bus.supply.line for bus in lit if bus.supply]
        for supply in (bus.supply for bus in dark if bus.supply):
            slot = self._slots.get(self._places.get(supply.line))
            if slot and slot.line and not any(self.same_line(supply.line, n) for n in needed):
                with suppress(DeviceError):
                    slot.line.set(supply.active_low)
        for slot in self._slots.values():
            if slot.line:
                slot.line.close()
                slot.line = None

    def _switch_on(self, supply: ControlLine) -> None:
        slot = self._slot(supply.line)
        with slot.lock:
            if slot.line is None:
                slot.line = self._platform.request_line(supply.line, not supply.active_low)
                _sleep_us(supply.wait_us)

    def _slot(self, line: GpioLine) -> _Slot:
        slot = self._slots.get(self._places.get(line))
        if slot is None or slot.line is None:
            place = self._places[line] = self._platform.locate(line)
            slot = self._slots.setdefault(place, _Slot())
        return slot
