"""2-wire and 3-wire on an SPI controller."""

from pathlib import Path

from lvsvc._core import lib
from lvsvc.board.model import Wiring
from lvsvc.transport.base import DeviceError
from lvsvc.transport.node import Node
from lvsvc.transport.port import Port

_BUFSIZ = Path("/sys/module/spidev/parameters/bufsiz")
_DEFAULT_BUFSIZ = 4096


def lacks_cs_high(sysfs: Path) -> bool:
    """With cs-gpios, only the device tree sets the polarity, and no ioctl reveals it."""
    of_node = sysfs / "device" / "of_node"
    return of_node.exists() and not (of_node / "spi-cs-high").exists()


def _buffer_bytes() -> int:
    try:
        return int(_BUFSIZ.read_text())
    except (OSError, ValueError):
        return _DEFAULT_BUFSIZ


class Spidev(Port):
    def __init__(self, wiring: Wiring, node: Node) -> None:
        super().__init__(wiring, node.fd)
        self._node = node
        self.core.buffer_bytes = _buffer_bytes()
        if self.core.three_wire and lacks_cs_high(node.sysfs):
            raise DeviceError(
                f"{node.path}: SDEN is active high, but its device-tree node lacks spi-cs-high; "
                "add that property"
            )
        self.check(lib.lv_spi_configure(self.core), "set the SPI mode and speed of")

    def is_present(self) -> bool:
        return self._node.is_present()

    def close(self) -> None:
        self._node.close()
