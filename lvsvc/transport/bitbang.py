"""2-wire and 3-wire on plain GPIO lines."""

from lvsvc.board.model import Wiring
from lvsvc.transport.gpio import Outputs
from lvsvc.transport.port import Port


class BitBang(Port):
    def __init__(self, wiring: Wiring, lines: Outputs) -> None:
        super().__init__(wiring, lines.fd)
        self._lines = lines
        self.core.bit_banged = True
        self.core.sclk, self.core.sdata, self.core.sden = [*lines.masks, 0][:3]

    def is_present(self) -> bool:
        return self._lines.is_present()

    def close(self) -> None:
        self._lines.close()
