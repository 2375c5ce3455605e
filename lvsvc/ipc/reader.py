"""Cuts what arrives from the broker into messages, in place of the libraries' own readers.

Those make three system calls for each message, and read until the socket is empty, which during a
flood of calls it never is.
"""

import array
import socket
import struct
import time
from collections.abc import Callable
from typing import Any

from lvsvc.ipc.repeats import RepeatedCall, Repeats

_READ_BYTES = 16 << 10
_TURN_S = 0.005
_DESCRIPTORS_BYTES = socket.CMSG_LEN(16 * array.array("i").itemsize)
_FLAGS = int(socket.MSG_CMSG_CLOEXEC)
_FIXED_HEADER_BYTES = 16
# The lengths of the body and of the header's fields, by the first byte of the message.
_LENGTHS = {ord("l"): struct.Struct("<4xI4xI"), ord("B"): struct.Struct(">4xI4xI")}


class Reader:
    def __init__(
        self,
        connected: socket.socket,
        decode: Callable[[bytes], Any],
        deliver: Callable[[Any], None],
        on_lost: Callable[[Exception], None],
    ) -> None:
        self._socket = connected
        self._decode = decode
        self._deliver = deliver
        self._on_lost = on_lost
        self._repeats = Repeats()
        # The beginning of a message, and its descriptors.
        self._held = bytearray()
        self._descriptors: list[int] = []
        # If set, it takes repeated calls, and learns whether each has arrived alone.
        self.on_repeat: Callable[[RepeatedCall, bool], None] | None = None

    def read(self) -> None:
        """Read what is there, but for no more than a few milliseconds."""
        try:
            if self._read_once(is_first=True):
                end_s = time.monotonic() + _TURN_S
                while time.monotonic() < end_s and self._read_once(is_first=False):
                    pass
        except BlockingIOError:
            pass
        except Exception as error:  # the libraries raise many kinds
            self._on_lost(error)

    def _read_once(self, is_first: bool) -> bool:
        """Returns whether more may be waiting."""
        data, ancillary, _, _ = self._socket.recvmsg(_READ_BYTES, _DESCRIPTORS_BYTES, _FLAGS)
        if not data:
            raise EOFError
        if is_first and not (self._held or ancillary) and _size(data, 0) == len(data):
            self._take(data, [], is_alone=len(data) < _READ_BYTES)
            return len(data) == _READ_BYTES
        # Linux ends a read with the piece that carries descriptors, so they are the last message's.
        arrived = [fd for _, _, packed in ancillary for fd in array.array("i", packed)]
        held, start = self._held, 0
        held += data
        while (end := start + _size(held, start)) <= len(held):
            descriptors, self._descriptors = self._descriptors, []
            if end == len(held):
                descriptors, arrived = descriptors + arrived, []
            self._take(bytes(memoryview(held)[start:end]), descriptors, is_alone=False)
            start = end
        del held[:start]
        self._descriptors += arrived
        return bool(ancillary) or len(data) == _READ_BYTES

    def _take(self, data: bytes, descriptors: list[int], is_alone: bool) -> None:
        if self.on_repeat and not descriptors and (call := self._repeats.recognise(data)):
            self.on_repeat(call, is_alone)
            return
        message = self._decode(data)
        message.unix_fds = descriptors
        if self.on_repeat:
            self._repeats.remember(data, message)
        self._deliver(message)


def _size(data: bytes | bytearray, start: int) -> int:
    """Of the message that starts there. While that is not known yet, more than has arrived."""
    if len(data) - start < _FIXED_HEADER_BYTES:
        return _FIXED_HEADER_BYTES
    body_bytes, fields_bytes = _LENGTHS[data[start]].unpack_from(data, start)
    size: int = _FIXED_HEADER_BYTES + ((fields_bytes + 7) & -8) + body_bytes
    return size
