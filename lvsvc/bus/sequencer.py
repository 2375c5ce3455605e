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
        self.control: ControlLine | None = None

    def close(self) -> None:
        if self.line:
            self.line.close()
        self.line = self.control = None


class Sequencer:
    """Every bus's thread may call it, and waits only for the lines of its own chips."""

    def __init__(self, platform: Platform) -> None:
        self._platform = platform
        self._slots: dict[Hashable, _Slot] = {}
        self._places: dict[GpioLine, Hashable] = {}
        self._pulsed: set[GpioLine] = set()
        self.board = Board(())

    def same_line(self, first: GpioLine, second: GpioLine) -> bool:
        return self._places.get(first, first) == self._places.get(second, second)

    def spare(self, resets: Iterable[ControlLine]) -> None:
        """An earlier process has pulsed these."""
        self._pulsed.update(reset.line for reset in resets)

    def power_up(self, bus: Bus) -> dict[ControlLine, DeviceError]:
        """Switch the supply on, and pulse each reset line that has not been. Returns the faults."""
        resets, faults = reset_lines(bus), {}
        if bus.supply:
            try:
                self._switch_on(bus.supply)
            except DeviceError as error:
                return {bus.supply: error}
        for other in self.board.buses:
            # A released reset line would feed the unpowered chips of a bus that shares it.
            if other.supply and not set(resets).isdisjoint(reset_lines(other)):
                with suppress(DeviceError):
                    self._switch_on(other.supply)
        for reset in resets:
            try:
                self.pulse(reset, once=True)
            except DeviceError as error:
                faults[reset] = error
        return faults

    def pulse(self, reset: ControlLine, once: bool = False) -> None:
        released = reset.active_low
        slot = self._slot(reset.line)
        for spared in self._pulsed - self._places.keys():
            # A spared line may be this one, under another name.
            with suppress(DeviceError):
                self._slot(spared)
        with slot.lock:
            was_held = slot.control == reset
            # Requested as released, so that taking the line disturbs no running chip.
            line = self._hold(slot, reset, released)
            if not once or not any(self.same_line(reset.line, each) for each in [*self._pulsed]):
                line.set(not released)
                _sleep_us(reset.pulse_us)
                slot.control = None  # if the next step fails, a retry must release the line
                line.set(released)
                slot.control = reset
                self._pulsed.add(reset.line)
            elif was_held:
                return
            _sleep_us(reset.wait_us)

    def holds(self, controls: Iterable[ControlLine]) -> bool:
        self.drop_vanished()
        return all(self._slot_of(control.line).line for control in controls)

    def drop_vanished(self) -> None:
        """Close the lines whose gpiochip is gone; power_up() requests them again."""
        for slot in list(self._slots.values()):
            if slot.lock.acquire(blocking=False):
                if slot.line and not slot.line.is_present():
                    slot.close()
                slot.lock.release()

    def release(self, keep: Iterable[ControlLine], lit: Iterable[Bus] = ()) -> list[ControlLine]:
        """Let go of all other lines. Switch off and return the supplies that no lit bus needs."""
        switched_off = []
        in_use = {self._places.get(control.line) for control in keep}
        needed = {self._places.get(bus.supply.line) for bus in lit if bus.supply}
        for place, slot in list(self._slots.items()):
            if place in in_use:
                continue
            with slot.lock:
                is_supply = slot.control and not slot.control.pulse_us
                if slot.line and slot.control and is_supply and place not in needed:
                    with suppress(DeviceError):
                        slot.line.set(slot.control.active_low)
                        switched_off.append(slot.control)
                slot.close()
        return switched_off

    def _switch_on(self, supply: ControlLine) -> None:
        slot = self._slot(supply.line)
        with slot.lock:
            if slot.control != supply:
                self._hold(slot, supply, not supply.active_low)
                _sleep_us(supply.wait_us)

    def _hold(self, slot: _Slot, control: ControlLine, high: bool) -> Line:
        if slot.line and slot.control and slot.control.line.flags == control.line.flags:
            if slot.control != control:
                slot.line.set(high)
        else:
            slot.close()
            slot.line = self._platform.request_line(control.line, high)
        slot.control = control
        return slot.line

    def _slot(self, line: GpioLine) -> _Slot:
        slot = self._slot_of(line)
        if slot.line is None:
            place = self._places[line] = self._platform.locate(line)
            slot = self._slots.setdefault(place, _Slot())
        return slot

    def _slot_of(self, line: GpioLine) -> _Slot:
        return self._slots.get(self._places.get(line)) or _Slot()
