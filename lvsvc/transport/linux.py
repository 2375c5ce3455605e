"""The real platform. Each library is imported only by a board that needs it."""

from collections.abc import Hashable

from lvsvc.board import protocols
from lvsvc.board.model import Bus, DeviceMatch, GpioLine
from lvsvc.transport.base import DeviceError, Guard, GuardError, Line, Transport
from lvsvc.transport.node import Node


def device_path(device: str | DeviceMatch, protocol: str) -> str:
    if isinstance(device, str):
        return device
    from lvsvc.transport import udev

    return udev.find_node(device, protocol)


class Linux:
    def open_bus(self, bus: Bus) -> Transport:
        wiring = bus.wiring
        if wiring.device is None:
            from lvsvc.transport import bitbang, gpio

            return bitbang.BitBang(wiring, gpio.Outputs(wiring.lines, high=False))
        node = Node(device_path(wiring.device, wiring.protocol))
        try:
            if wiring.protocol == protocols.I2C:
                from lvsvc.transport import i2c

                return i2c.I2c(node)
            from lvsvc.transport import spidev

            return spidev.Spidev(wiring, node)
        except DeviceError:
            node.close()
            raise

    def start_guard(self, bus: Bus, address: int, register: int) -> Guard:
        from lvsvc.transport.guard import GuardProcess

        wiring = bus.wiring
        if wiring.device is None or wiring.protocol != protocols.I2C:
            raise GuardError("the flash guard speaks only I2C")
        return GuardProcess(device_path(wiring.device, wiring.protocol), address, register)

    def locate(self, line: GpioLine) -> Hashable:
        from lvsvc.transport import gpio

        return gpio.locate(line)

    def request_line(self, line: GpioLine, high: bool) -> Line:
        from lvsvc.transport import gpio

        return gpio.Outputs([line], high)
