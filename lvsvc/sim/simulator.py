"""A whole simulated board, as a platform for the engine."""

from collections.abc import Hashable, Sequence

from lvsvc.board import protocols
from lvsvc.board.model import Board, Bus, Chip, ControlLine, GpioLine
from lvsvc.chips import family_of
from lvsvc.chips.simulated import SimChip
from lvsvc.core.wire import Write, frame_2wire, frame_3wire
from lvsvc.sim.bus import SimBus
from lvsvc.sim.guard import SimGuard
from lvsvc.sim.wires import clock_bytes
from lvsvc.transport.base import DeviceError, DeviceGoneError, Guard, Line, Transport, cost_of

FAULTS = ("none", "failing", "absent")


class Simulator:
    def __init__(self) -> None:
        self.buses: dict[str, SimBus] = {}
        self.chips: dict[str, SimChip] = {}
        self.faults: dict[SimBus | SimChip, str] = {}
        self._soldered: dict[Hashable, SimChip] = {}
        self._controls: list[tuple[ControlLine, str, SimChip]] = []

    def wire_up(self, board: Board) -> None:
        """Chips that were there before keep their registers, also if the board drops them."""
        chips, controls = {}, []
        for bus in board.buses:
            wire = self.buses.setdefault(bus.name, SimBus())
            for chip in bus.chips:
                part = self._find_or_add(bus, chip)
                wire.chips[chip.address * 2] = chips[chip.name] = part
                for control, cause in (chip.reset, "reset"), (bus.supply, "supply"):
                    if control:
                        controls.append((control, cause, part))
        self.chips, self._controls = chips, controls

    def _find_or_add(self, bus: Bus, chip: Chip) -> SimChip:
        """A chip is the same one as long as its place, its model and its resistors are."""
        family = family_of(chip.setup.model)
        identity = bus.name, chip.address, chip.setup.model, family.soldered(chip.setup)
        if identity not in self._soldered:
            self._soldered[identity] = family.simulate(chip.setup)
        return self._soldered[identity]

    def drive(self, line: GpioLine, high: bool) -> None:
        for control, cause, chip in self._controls:
            if control.line == line:
                active = high != control.active_low
                chip.hold(cause, active if cause == "reset" else not active)

    def open_bus(self, bus: Bus) -> Transport:
        wire = _Wire(self, bus)
        if not wire.is_present():
            raise DeviceGoneError(f"the simulated {bus.wiring} is absent")
        return wire

    def start_guard(self, bus: Bus, address: int, register: int) -> Guard:
        return SimGuard(_Wire(self, bus), address, register)

    def locate(self, line: GpioLine) -> Hashable:
        return line

    def request_line(self, line: GpioLine, high: bool) -> Line:
        self.drive(line, high)
        return _Line(self, line)


class _Line:
    def __init__(self, simulator: Simulator, line: GpioLine) -> None:
        self._simulator = simulator
        self._line = line

    def set(self, high: bool) -> None:
        self._simulator.drive(self._line, high)

    def is_present(self) -> bool:
        return True

    def close(self) -> None:
        """The simulated board has pull resistors that keep the level."""


class _Wire:
    """Frames writes with the C core, exactly as for spidev, and clocks the bits in."""

    def __init__(self, simulator: Simulator, bus: Bus) -> None:
        self.cost = cost_of(bus.wiring)
        self._wiring = bus.wiring
        self._faults = simulator.faults
        self._bus = simulator.buses[bus.name]

    def send(self, writes: Sequence[Write]) -> dict[int, str]:
        if not self.is_present():
            raise DeviceGoneError(f"the simulated {self._wiring} is absent")
        if self._faults.get(self._bus) == "failing":
            self._transfer(writes[: len(writes) // 2])
            raise DeviceError(f"the simulated {self._wiring} failed in mid-transfer")
        return self._transfer(writes)

    def _transfer(self, writes: Sequence[Write]) -> dict[int, str]:
        if self._wiring.protocol == protocols.I2C:
            return self._transfer_i2c(writes)
        if self._wiring.protocol == protocols.TWO_WIRE:
            clock_bytes(self._bus.two_wire, frame_2wire(writes))
            return {}
        for write in writes:
            self._bus.three_wire.enable(True)
            clock_bytes(self._bus.three_wire, frame_3wire(write))
            self._bus.three_wire.enable(False)
        return {}

    def _transfer_i2c(self, writes: Sequence[Write]) -> dict[int, str]:
        failed = {}
        for address, register, data in writes:
            chip = self._bus.chips.get(address * 2)
            mute = chip is not None and self._faults.get(chip, "none") != "none"
            if address in failed or mute or not self._bus.i2c_write(address, [register, *data]):
                failed[address] = f"no acknowledgement from 0x{address:x} (simulated)"
        return failed

    def is_present(self) -> bool:
        return self._faults.get(self._bus) != "absent"

    def close(self) -> None:
        """The chips keep their registers."""
