"""A bus that the C core drives by itself."""

import os
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.board import protocols
from lvsvc.board.model import Wiring
from lvsvc.transport.base import COSTS, device_error


class Port:
    def __init__(self, wiring: Wiring, fd: int) -> None:
        self.cost = COSTS[wiring.protocol]
        self.core = ffi.new("struct lv_port *")
        self.core.fd = fd
        self.core.three_wire = wiring.protocol == protocols.THREE_WIRE
        self.core.speed_hz = wiring.speed_hz
        self._wiring = wiring

    def send(self, writes: Any, count: int) -> dict[int, str]:
        self.check(lib.lv_port_send(self.core, writes, count))
        return {}

    def check(self, result: int, action: str = "write to") -> None:
        if result < 0:
            error = OSError(-result, os.strerror(-result))
            raise device_error(f"cannot {action} {self._wiring}", error)
