"""Runs on the test kernel: the same write, clocked by the core and by Python's gpiod."""

import time

import gpiod
from gpiod.line import Direction, Value

from lvsvc.core.port import BitBangPort
from lvsvc.core.wire import Write

SCLK, SDATA, WRITES = 0, 1, 30
DATA = bytes(range(24))
BITS = "1111111110" + "".join(f"{byte:08b}0" for byte in (0x80, 6, *DATA))
request = gpiod.request_lines(
    "/dev/gpiochip0", {(SCLK, SDATA): gpiod.LineSettings(direction=Direction.OUTPUT)}
)
port = BitBangPort(request.fd, 5_000_000, [1 << SCLK, 1 << SDATA])


def in_c() -> None:
    port.send([Write(0x40, 6, DATA)])


def in_python() -> None:
    last = None
    for bit in BITS:
        request.set_value(SCLK, Value.INACTIVE)
        if bit != last:
            request.set_value(SDATA, Value.ACTIVE if bit == "1" else Value.INACTIVE)
            last = bit
        request.set_value(SCLK, Value.ACTIVE)


for loop in in_c, in_python:
    start_s = time.monotonic()
    for _ in range(WRITES):
        loop()
    print(WRITES * len(BITS) / (time.monotonic() - start_s))
