"""I2C through i2c-dev, with the best kind of write that the adapter has."""

import errno
import fcntl
import struct
from collections.abc import Sequence

from smbus2 import I2cFunc, SMBus, i2c_msg

from lvsvc.board import protocols
from lvsvc.core.wire import Cost, Write
from lvsvc.transport.attempts import Attempts
from lvsvc.transport.base import COSTS, EXHAUSTED_ERRNOS, DeviceError, TimedOut, device_error
from lvsvc.transport.node import Node

_I2C_FUNCS = 0x0705
# Adapters differ in how they report a missing acknowledgement.
_NO_ACK = (errno.EIO, errno.ENXIO, errno.EREMOTEIO, errno.ENODEV)
# Any other error may be one chip's fault, so the others are still tried.
_NOT_THE_CHIPS = (errno.ESHUTDOWN, errno.ENOENT, errno.EACCES, errno.EPERM, *EXHAUSTED_ERRNOS)


def adapter_functions(node: Node) -> int:
    try:
        return int(struct.unpack("L", fcntl.ioctl(node.fd, _I2C_FUNCS, struct.pack("L", 0)))[0])
    except OSError as error:
        raise device_error(f"{node.path} is not an I2C adapter", error) from None


class I2c:
    def __init__(self, node: Node) -> None:
        self._node = node
        # smbus2's own open() takes no path in older releases, and would not lock the node.
        self._smbus = SMBus()
        self._smbus.fd = node.fd
        self._attempts = Attempts(self._try, node.path)
        self.cost = COSTS[protocols.I2C]
        functions = adapter_functions(node)
        if functions & I2cFunc.I2C:
            self._write = self._write_plain
        elif functions & I2cFunc.SMBUS_WRITE_I2C_BLOCK:
            self._write = self._write_block
        elif functions & I2cFunc.SMBUS_WRITE_BYTE_DATA:
            self._write = self._write_bytes
            self.cost = Cost(0, self.cost.write_bits + self.cost.byte_bits)
        else:
            raise DeviceError(f"{node.path}: this adapter cannot write a register")

    def send(self, writes: Sequence[Write]) -> dict[int, str]:
        return self._attempts.send(writes)

    def _try(self, write: Write) -> str | None:
        # One transaction each: a batch stops at the first NACK without saying whose it was.
        try:
            self._write(*write)
        except OSError as error:
            return self._chip_failure(write.address, error)
        return None

    def _chip_failure(self, address: int, error: OSError) -> str:
        if error.errno in _NOT_THE_CHIPS or not self._node.is_present():
            raise device_error(f"cannot write to {self._node.path}", error) from None
        chip = f"0x{address:x} on {self._node.path}"
        if error.errno in _NO_ACK:
            return f"no acknowledgement from {chip}"
        if error.errno == errno.ETIMEDOUT:
            return TimedOut(f"no acknowledgement from {chip}, or the bus is stuck: it timed out")
        if error.errno == errno.EBUSY and self._write != self._write_plain:
            return f"{chip} is busy; a kernel driver may own it"
        return f"cannot write to {chip}: {error.strerror or error}"

    def _write_plain(self, address: int, register: int, data: bytes) -> None:
        self._smbus.i2c_rdwr(i2c_msg.write(address, bytes([register]) + data))

    def _write_block(self, address: int, register: int, data: bytes) -> None:
        self._smbus.write_i2c_block_data(address, register, list(data))

    def _write_bytes(self, address: int, register: int, data: bytes) -> None:
        for offset, value in enumerate(data):
            self._smbus.write_byte_data(address, register + offset, value)

    def is_present(self) -> bool:
        return self._node.is_present()

    def close(self) -> None:
        self._node.close()
