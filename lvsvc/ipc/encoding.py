"""Encodes D-Bus replies that grow with the board.

The libraries take seconds over millions of values, and send a message of any size, for which the
broker ends the connection. This packs arrays whole, and gives up as soon as a reply is too large.
"""

import struct
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeAlias

from lvsvc.errors import LimitExceededError

# The system bus takes 32 MiB, with the header.
MAX_BODY_BYTES = 31 << 20

_NUMBERS = {"y": "B", "b": "I", "n": "h", "q": "H", "i": "i", "u": "I", "x": "q", "t": "Q"}
_LENGTH = struct.Struct("<I")
_PADDING = [bytes(count) for count in range(8)]
_METHOD_RETURN, _NO_REPLY_EXPECTED, _PROTOCOL_VERSION = 2, 1, 1
_REPLY_SERIAL, _DESTINATION, _SIGNATURE = 5, 6, 8
# Nothing answers a reply, so all can share one serial.
_SERIAL_OF_REPLIES = 2**32 - 1
# The call's serial is the value of a reply's first field.
_CALLS_SERIAL_AT = 20


class Typed(NamedTuple):
    """A variant for this module alone. Unlike a library's, it costs nothing to make."""

    signature: str
    value: object


class _Strings(dict[str, bytes]):
    """Each string's encoding, padded to four bytes. A reply may repeat a name many times."""

    def __missing__(self, text: str) -> bytes:
        if b"\0" in (data := text.encode()):
            raise ValueError("D-Bus cannot carry a string with a NUL character")
        self[text] = encoded = _LENGTH.pack(len(data)) + data + _PADDING[4 - len(data) % 4]
        return encoded


_Writer: TypeAlias = Callable[[bytearray, _Strings, Any], None]


def encode(signature: str, value: object) -> bytearray:
    """Encode one value. Any iterable will do for an array of strings or structures."""
    _writer(signature)(out := bytearray(), _Strings(), value)
    return out


class Encoded:
    """A whole message, which either library's connection takes for one of its own."""

    body = ()
    serial = _SERIAL_OF_REPLIES

    def __init__(self, data: bytes | bytearray) -> None:
        self.unix_fds: list[int] = []
        self._data = data

    def _marshall(self, negotiate_unix_fd: bool = False) -> bytes | bytearray:
        return self._data


def reply(call: Any, signature: str, value: object) -> Encoded:
    body = encode(signature, value)
    header = _reply_header(call.serial, call.sender, len(body), (_SIGNATURE, Typed("g", signature)))
    return Encoded(header + body)


def empty_reply(call: Any) -> bytes:
    before, after = _around_calls_serial(call.sender)
    return before + _LENGTH.pack(call.serial) + after


@lru_cache(maxsize=64)
def _around_calls_serial(caller: str) -> tuple[bytes, bytes]:
    header = bytes(_reply_header(0, caller, 0))
    return header[:_CALLS_SERIAL_AT], header[_CALLS_SERIAL_AT + _LENGTH.size :]


def _reply_header(
    calls_serial: int, caller: str, body_bytes: int, *more: tuple[int, Typed]
) -> bytearray:
    fields = (_REPLY_SERIAL, Typed("u", calls_serial)), (_DESTINATION, Typed("s", caller)), *more
    start = ord("l"), _METHOD_RETURN, _NO_REPLY_EXPECTED, _PROTOCOL_VERSION
    header = encode("(yyyyuua(yv))", (*start, body_bytes, _SERIAL_OF_REPLIES, fields))
    return header + _PADDING[-len(header) % 8]


@cache
def _writer(signature: str) -> _Writer:
    kind, inner = signature[0], signature[1:]
    if kind in _NUMBERS:
        return _number_writer(struct.Struct("<" + _NUMBERS[kind]))
    if kind in "({":
        return _structure_writer([*map(_writer, _split(inner[:-1]))])
    if kind == "a":
        return _array_writer(inner)
    if kind in "so":
        return _write_string
    others: dict[str, _Writer] = {"g": _write_signature, "v": _write_variant}
    return others[kind]


def _split(signatures: str) -> Iterable[str]:
    start = depth = 0
    for end, letter in enumerate(signatures, 1):
        depth += (letter in "({") - (letter in ")}")
        if not depth and letter != "a":
            yield signatures[start:end]
            start = end


def _number_writer(number: struct.Struct) -> _Writer:
    def write(out: bytearray, strings: _Strings, value: int) -> None:
        out += _PADDING[-len(out) % number.size] + number.pack(value)

    return write


def _write_string(out: bytearray, strings: _Strings, text: str) -> None:
    encoded = strings[text]
    # The length's lowest byte tells how much of the end is padding.
    out += _PADDING[-len(out) % 4] + encoded[: encoded[0] % 4 - 3 or None]


def _write_signature(out: bytearray, strings: _Strings, signature: str) -> None:
    out += b"%c%s\0" % (len(signature), signature.encode())


def _write_variant(out: bytearray, strings: _Strings, variant: Typed) -> None:
    _write_signature(out, strings, variant.signature)
    _writer(variant.signature)(out, strings, variant.value)


def _structure_writer(members: list[_Writer]) -> _Writer:
    def write(out: bytearray, strings: _Strings, values: Iterable[object]) -> None:
        out += _PADDING[-len(out) % 8]
        for member, value in zip(members, values, strict=True):
            member(out, strings, value)

    return write


def _array_writer(element: str) -> _Writer:
    write_one, alignment = _writer(element), 8 if element[0] in "({xt" else 4

    def write(out: bytearray, strings: _Strings, values: Any) -> None:
        out += _PADDING[4 + -len(out) % 4]
        length_at = len(out) - 4
        out += _PADDING[-len(out) % alignment]
        start = len(out)
        if element == "y":
            out.extend(values)
        elif element in _NUMBERS:
            out += struct.pack(f"<{len(values)}{_NUMBERS[element]}", *values)
        elif element == "s":
            if texts := [*values]:
                # The last one has no padding.
                out += b"".join(map(strings.__getitem__, texts[:-1]))
                write_one(out, strings, texts[-1])
        else:
            for value in values.items() if isinstance(values, dict) else values:
                write_one(out, strings, value)
        if len(out) > MAX_BODY_BYTES:
            raise LimitExceededError(f"the reply would be larger than {MAX_BODY_BYTES >> 20} MiB")
        _LENGTH.pack_into(out, length_at, len(out) - start)

    return write
