"""A transport that the C core drives by itself, without Python."""

from collections.abc import Sequence

from lvsvc.board.model import Wiring
from lvsvc.core.port import Port
from lvsvc.core.wire import Write
from lvsvc.transport.base import DeviceError, cost_of, device_error


class NativeTransport:
    def __init__(self, wiring: Wiring, port: Port) -> None:
        self.cost = cost_of(wiring)
        self.port = port
        self._wiring = wiring

    def send(self, writes: Sequence[Write]) -> dict[int, str]:
        try:
            self.port.send(writes)
        except OSError as error:
            raise write_error(self._wiring, error) from None
        return {}


def write_error(wiring: Wiring, error: OSError) -> DeviceError:
    return device_error(f"cannot write to {wiring}", error)
