"""Reading what is written to an LED's file, as strictly and as leniently as the kernel does."""

import errno
import os
import re
import struct

_ULONG_MAX = 2 ** (8 * struct.calcsize("L")) - 1
_DECIMAL = rb"[0-9]+"
_C_LITERAL = rb"0[xX][0-9a-fA-F]+|0[0-7]*|[1-9][0-9]*"
# More digits than any range needs, and fewer than int() refuses.
_MAX_DIGITS = 30


def failure(number: int) -> OSError:
    return OSError(number, os.strerror(number))


def _as_c_string(data: bytes) -> bytes:
    return data.partition(b"\0")[0]


def _integer(digits: bytes, any_base: bool = False) -> int:
    base = 10
    if any_base and digits.startswith(b"0"):
        base, digits = (16, digits[2:]) if digits[1:2] in (b"x", b"X") else (8, digits)
    return int(digits.lstrip(b"0")[:_MAX_DIGITS] or b"0", base)


def word(data: bytes) -> str:
    return _as_c_string(data).removesuffix(b"\n").decode(errors="replace")


def unsigned(data: bytes, any_base: bool = False) -> int:
    text = _as_c_string(data).removeprefix(b"+")
    found = re.match(_C_LITERAL if any_base else _DECIMAL, text)
    if found and (value := _integer(found[0], any_base)) > _ULONG_MAX:
        raise failure(errno.ERANGE)
    if not found or text[found.end() :] not in (b"", b"\n"):
        raise failure(errno.EINVAL)
    return value


def signed_32(data: bytes) -> int:
    is_negative = re.match(rb"-[0-9]", data)
    value = -unsigned(data[1:]) if is_negative else unsigned(data)
    if not -(2**31) <= value < 2**31:
        raise failure(errno.ERANGE)
    return value


def intensities(data: bytes, count: int) -> list[int]:
    """One more byte of any kind may follow."""
    found = re.match((rb"\s*((?>" + _C_LITERAL + rb"))") * count, data)
    if not found or len(data) > found.end() + 1:
        raise failure(errno.EINVAL)
    return [min(_integer(digits, any_base=True), 255) for digits in found.groups()]


def pairs(data: bytes) -> list[int]:
    """Here too, a last byte of any kind is let through."""
    numbers, position, pair = [], 0, re.compile(rb"\s*([0-9]+)\s+([0-9]+)\s*")
    while position < len(data) - 1:
        if not (found := pair.match(data, position)):
            raise failure(errno.EINVAL)
        numbers += [_integer(found[1]), _integer(found[2])]
        position = found.end()
    return numbers
