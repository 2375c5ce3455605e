"""A bus's open device, and the supply and reset lines that its chips need."""

from lvsvc.board import protocols
from lvsvc.board.model import Bus, ControlLine
from lvsvc.bus.sequencer import Sequencer
from lvsvc.core.port import Port, PythonPort
from lvsvc.transport.base import DeviceError, DeviceGoneError, Platform
from lvsvc.transport.native import NativeTransport


class Connection:
    """Making one raises DeviceError."""

    def __init__(self, bus: Bus, platform: Platform, sequencer: Sequencer) -> None:
        if bus.wiring.has_vanished:
            raise DeviceGoneError("its device-tree node is gone")
        self._sequencer = sequencer
        self._transport = transport = platform.open_bus(bus)
        self.cost, self.is_present, self.close = (
            transport.cost,
            transport.is_present,
            transport.close,
        )
        self.is_native = isinstance(transport, NativeTransport)
        self.port: Port = (
            transport.port
            if isinstance(transport, NativeTransport)
            else PythonPort(transport.send, bus.wiring.protocol == protocols.I2C)
        )
        self._powered: Bus | None = None
        self._faults: dict[ControlLine, DeviceError] = {}

    def power_up(self, bus: Bus, retry: bool) -> dict[str, DeviceError]:
        """Returns the fault of each chip whose supply or reset line cannot be used."""
        if self._powered is not bus or (retry and self._faults):
            self._faults, self._powered = self._sequencer.power_up(bus), bus
        if not self._faults:
            return {}
        return {
            chip.name: self._faults[line]
            for chip in bus.chips
            for line in (chip.reset, bus.supply)
            if line and line in self._faults
        }

    def has_lost_a_line(self) -> bool:
        lines = self._powered.control_lines if self._powered else []
        if self._powered and self._powered.supply in self._faults:
            return False  # without the supply, no reset line was requested
        return not self._sequencer.holds([line for line in lines if line not in self._faults])
