"""Runs on the test kernel: the same write, clocked by the core and by Python's gpiod."""

import time

import gpiod
from gpiod.line import Direction, Value

from lvsvc._core import ffi, lib

SCLK, SDATA, WRITES = 0, 1, 30
DATA = bytes(range(24))
BITS = "1111111110" + "".join(f"{byte:08b}0" for byte in (0x80, 6, *DATA))
request = gpiod.request_lines(
    "/dev/gpiochip0", {(SCLK, SDATA): gpiod.LineSettings(direction=Direction.OUTPUT)}
)
port = ffi.new("struct lv_port *", {"fd": request.fd, "bit_banged": True, "speed_hz": 5_000_000})
port.sclk, port.sdata = 1 << SCLK, 1 << SDATA
write = ffi.new("struct lv_write *", [0x40, 6, len(DATA), DATA])


def in_c() -> None:
    if lib.lv_port_send(port, write, 1):
        raise SystemExit("the core could not write")


def in_python() -> None:
    for bit in BITS:
        request.set_values(
            {SCLK: Value.INACTIVE, SDATA: Value.ACTIVE if bit == "1" else Value.INACTIVE}
        )
        request.set_value(SCLK, Value.ACTIVE)


for loop in in_c, in_python:
    start_s = time.monotonic()
    for _ in range(WRITES):
        loop()
    print(WRITES * len(BITS) / (time.monotonic() - start_s))
