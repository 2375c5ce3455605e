"""2-wire and 3-wire on an SPI controller."""

from pathlib import Path

from lvsvc.board import protocols
from lvsvc.board.model import Wiring
from lvsvc.core.port import SpiPort
from lvsvc.transport.base import DeviceError
from lvsvc.transport.chip_select import cure_for_active_low
from lvsvc.transport.native import NativeTransport
from lvsvc.transport.node import Node
from lvsvc.transport.spi_setup import open_configured

_BUFSIZ = Path("/sys/module/spidev/parameters/bufsiz")
_DEFAULT_BUFSIZ = 4096


def _buffer_bytes() -> int:
    try:
        return int(_BUFSIZ.read_text())
    except (OSError, ValueError):
        return _DEFAULT_BUFSIZ


class Spidev(NativeTransport):
    def __init__(self, wiring: Wiring, node: Node) -> None:
        three_wire = wiring.protocol == protocols.THREE_WIRE
        if three_wire and (cure := cure_for_active_low(node.sysfs)):
            raise DeviceError(
                f"{node.path}: its chip select is active low, and SDEN is active high; {cure}"
            )
        self._node = node
        self._device = open_configured(node, three_wire, wiring.speed_hz)
        port = SpiPort(self._device.fileno(), three_wire, wiring.speed_hz, _buffer_bytes())
        super().__init__(wiring, port)

    def is_present(self) -> bool:
        return self._node.is_present()

    def close(self) -> None:
        self._device.close()
        self._node.close()
