"""2-wire and 3-wire on plain GPIO lines."""

from lvsvc.board.model import Wiring
from lvsvc.core.port import BitBangPort
from lvsvc.transport.gpio import Outputs
from lvsvc.transport.native import NativeTransport


class BitBang(NativeTransport):
    def __init__(self, wiring: Wiring, lines: Outputs) -> None:
        super().__init__(wiring, BitBangPort(lines.fd, wiring.speed_hz, lines.masks))
        self._lines = lines

    def is_present(self) -> bool:
        return self._lines.is_present()

    def close(self) -> None:
        self._lines.close()
