"""One write to one chip, what it costs on the wire, and its bits."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from lvsvc._core import ffi, lib

MAX_WRITE_BYTES: int = lib.LV_REGISTERS


class Write(NamedTuple):
    address: int  # 7 bits
    register: int
    data: bytes


class Cost(NamedTuple):
    """A write of n data bytes takes write_bits + n * byte_bits on the wire."""

    write_bits: int
    byte_bits: int
    gap_bits: int = 0  # the pause after each write, in clock periods
    bit_ns: int = 0  # no bit is quicker; 0 if the clock is not ours to set


def frame_2wire(writes: Sequence[Write]) -> bytes:
    """The writes back to back, as an SPI controller clocks them out."""
    framed = ffi.new("uint8_t[]", len(writes) * lib.LV_2WIRE_MAX_BYTES)
    bits = lib.lv_frame_2wire(_to_c(writes), len(writes), framed)
    return bytes(ffi.buffer(framed, (bits + 7) // 8))


def frame_3wire(write: Write) -> bytes:
    """The bytes of one SDEN window."""
    framed = ffi.new("uint8_t[]", lib.LV_3WIRE_MAX_BYTES)
    return bytes(ffi.buffer(framed, lib.lv_frame_3wire(_to_c([write]), framed)))


def _to_c(writes: Sequence[Write]) -> Any:
    rows = [(each.address, each.register, len(each.data), list(each.data)) for each in writes]
    return ffi.new("struct lv_write[]", rows)


def _from_c(writes: Any, count: int) -> list[Write]:
    return [
        Write(each.address, each.first_register, bytes(ffi.buffer(each.data, each.length)))
        for each in writes[0:count]
    ]
