"""Recognises a call that differs from an earlier one only in its serial and its levels.

A client that animates LEDs sends the same header and options again and again. The library decodes
them once, and from then on only the levels are cut out of the message. The broker has checked it.
"""

import struct
from collections.abc import Callable, Sequence
from typing import Any

_MAX_KNOWN = 128
_MAX_KEY_BYTES = 1024
_LITTLE_ENDIAN_CALL = b"l\1"
_LENGTH = struct.Struct("<I")
# The serial, and the length of the header's fields.
_NUMBERS = struct.Struct("<8xII")


class RepeatedCall:
    """It has what a service needs of a library's message."""

    __slots__ = ("body", "flags", "interface", "member", "path", "sender", "serial", "signature")
    unix_fds: Sequence[int] = ()

    def __init__(self, first: Any, serial: int, levels: object) -> None:
        self.sender, self.path, self.interface = first.sender, first.path, first.interface
        self.member, self.signature, self.flags = first.member, first.signature, first.flags
        self.serial, self.body = serial, (levels, first.body[1])


def _frame(data: bytes, start: int, end: int) -> bytes:
    return data[start + 4 : end]


def _levels_by_name(data: bytes, start: int, end: int) -> dict[str, bytes]:
    found, at = {}, start + 8
    while at < end:
        name_end = at + 4 + _LENGTH.unpack_from(data, at)[0]
        levels_start = (name_end + 8) & -4  # after the NUL, the padding and the length
        levels_end = levels_start + _LENGTH.unpack_from(data, levels_start - 4)[0]
        found[data[at + 4 : name_end].decode()] = data[levels_start:levels_end]
        at = (levels_end + 7) & -8
    return found


# For each signature: the bytes before the first argument's elements, and how to decode it.
_SHAPES: dict[str, tuple[int, Callable[[bytes, int, int], object]]] = {
    "aya{sv}": (4, _frame),
    "a{say}a{sv}": (8, _levels_by_name),
}


class Repeats:
    def __init__(self) -> None:
        self._signatures: dict[bytes, str] = {}  # by the header's fields
        self._firsts: dict[tuple[object, ...], Any] = {}

    def recognise(self, data: bytes) -> RepeatedCall | None:
        """`data` is one whole message."""
        serial, fields_bytes = _NUMBERS.unpack_from(data)
        if not data.startswith(_LITTLE_ENDIAN_CALL) or fields_bytes > _MAX_KEY_BYTES:
            return None
        if signature := self._signatures.get(fields := data[16 : 16 + fields_bytes]):
            key, start, end = _parts(data, fields, signature)
            if first := self._firsts.get(key):
                return RepeatedCall(first, serial, _SHAPES[signature][1](data, start, end))
        return None

    def remember(self, data: bytes, message: Any) -> None:
        """`message` is what the library has made of `data`."""
        if message.signature not in _SHAPES or not data.startswith(_LITTLE_ENDIAN_CALL):
            return
        fields = data[16 : 16 + _NUMBERS.unpack_from(data)[1]]
        key, _, end = _parts(data, fields, message.signature)
        if len(fields) + len(data) - end <= _MAX_KEY_BYTES:
            if len(self._firsts) >= _MAX_KNOWN:
                self._signatures.clear()
                self._firsts.clear()
            self._signatures[fields] = message.signature
            self._firsts[key] = RepeatedCall(message, 0, None)


def _parts(data: bytes, fields: bytes, signature: str) -> tuple[tuple[object, ...], int, int]:
    """All that a repeat shares with the first call, and the bounds of the first argument."""
    start = (16 + len(fields) + 7) & -8
    end = start + _SHAPES[signature][0] + _LENGTH.unpack_from(data, start)[0]
    # The flags, and the options with the place that their padding depends on.
    return (fields, data[2], end % 8, data[end:]), start, end
