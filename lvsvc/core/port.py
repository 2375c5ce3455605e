"""Where the core sends its writes: spidev, GPIO lines, or a Python function."""

import errno
import os
import weakref
from collections.abc import Callable, Sequence
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.core.wire import Write, _from_c, _to_c


class Port:
    """A failure of the kernel's is raised as OSError."""

    def __init__(self, send: Any, **fields: Any) -> None:
        self._c = ffi.new("struct lv_port *", {"send": send, **fields})

    def send(self, writes: Sequence[Write]) -> None:
        self._check(self._c.send(self._c, _to_c(writes), len(writes)))

    def _check(self, result: int) -> None:
        if result < 0:
            raise OSError(-result, os.strerror(-result))

    def _take_refusals(self) -> dict[int, str]:
        return {}


class SpiPort(Port):
    def __init__(self, fd: int, three_wire: bool, speed_hz: int, buffer_bytes: int) -> None:
        wiring = {"three_wire": three_wire, "speed_hz": speed_hz, "buffer_bytes": buffer_bytes}
        super().__init__(ffi.addressof(lib, "lv_spi_send"), fd=fd, **wiring)


class BitBangPort(Port):
    def __init__(self, fd: int, speed_hz: int, line_masks: Sequence[int]) -> None:
        """The masks are the bits of SCLK, SDATA and, for 3-wire, SDEN in the line request."""
        lines = dict(zip(("sclk", "sdata", "sden"), line_masks, strict=False))
        send = ffi.addressof(lib, "lv_bitbang_send")
        super().__init__(send, fd=fd, three_wire="sden" in lines, speed_hz=speed_hz, **lines)


class PythonPort(Port):
    """`send` returns the reason for each address that failed alone. What it raises is passed on."""

    def __init__(
        self, send: Callable[[Sequence[Write]], dict[int, str]], chips_answer: bool
    ) -> None:
        self._send = send
        self._handle = ffi.new_handle(weakref.ref(self))
        self._refused = ffi.new("bool[]", lib.LV_ADDRESSES) if chips_answer else ffi.NULL
        self._refusals: dict[int, str] = {}
        self._error: Exception | None = None
        super().__init__(lib.lv_python_send, context=self._handle, refused=self._refused)

    def _send_for_core(self, writes: Any, count: int) -> int:
        try:
            for address, reason in self._send(_from_c(writes, count)).items():
                self._refused[address], self._refusals[address] = True, reason
        except Exception as error:
            # An exception cannot pass through C, so it waits here until the core has returned.
            self._error = error
            return -errno.EIO
        return 0

    def _check(self, result: int) -> None:
        error, self._error = self._error, None
        if error:
            self._refusals = {}
            raise error
        super()._check(result)

    def _take_refusals(self) -> dict[int, str]:
        refusals, self._refusals = self._refusals, {}
        return refusals


def _python_send(port: Any, writes: Any, count: int) -> int:
    owner: PythonPort = ffi.from_handle(port.context)()
    return owner._send_for_core(writes, count)


ffi.def_extern("lv_python_send", error=-errno.EIO)(_python_send)
