"""Opening a spidev node with py-spidev, and setting its mode, word size and speed."""

import errno
import fcntl
import os
import re
import struct
from contextlib import ExitStack
from typing import Any, Protocol

import spidev

from lvsvc.transport.base import device_error
from lvsvc.transport.node import Node

_WORD_BITS = 8
_CS_HIGH = 0x04
_WR_MODE, _WR_BITS_PER_WORD, _WR_MAX_SPEED_HZ = 1, 3, 4
_ODD_IOCTL_MACHINES = ("alpha", "mips", "parisc", "ppc", "sparc")


class Device(Protocol):
    def fileno(self) -> int: ...

    def close(self) -> None: ...


def open_configured(node: Node, cs_high: bool, speed_hz: int) -> Device:
    """Mode 0 with 8-bit words, on a second descriptor of the node. Raises DeviceError.

    The lock stays on the node's own. py-spidev opens without O_CLOEXEC, so a child that starts
    at that moment could keep a lock on this one for good.
    """
    try:
        with ExitStack() as on_failure:
            # py-spidev's open would wait for a serial port's carrier, or make it our terminal.
            if os.isatty(node.fd):
                raise OSError(errno.ENOTTY, "it is a terminal")
            device = spidev.SpiDev()
            # A failed open keeps its descriptor.
            on_failure.callback(device.close)
            if not _open(device, node.path):
                return _configure_plainly(node, cs_high, speed_hz)
            os.set_inheritable(device.fileno(), False)
            if not os.path.sameopenfile(device.fileno(), node.fd):
                raise OSError(errno.ENODEV, "it was replaced while being opened")
            _configure(device, cs_high, speed_hz)
            on_failure.pop_all()
            opened: Device = device
            return opened
    except OSError as error:
        raise device_error(f"cannot set the SPI mode and speed of {node.path}", error) from None


def _open(device: Any, path: str) -> bool:
    """False if this py-spidev has no way to name the node."""
    real_path = os.path.realpath(path)
    if numbers := re.fullmatch(r"/dev/spidev(0|[1-9]\d{0,8})\.(0|[1-9]\d{0,8})", real_path):
        device.open(int(numbers[1]), int(numbers[2]))
    elif hasattr(device, "open_path"):
        device.open_path(path)
    else:
        return False
    return True


def _configure(device: Any, cs_high: bool, speed_hz: int) -> None:
    # This comes first, so that no chip is selected while the clock changes its idle level.
    try:
        device.cshigh = cs_high
    except OSError as error:
        # With cs-gpios the bit never reads back, which py-spidev reports without an errno.
        if error.errno is not None:
            raise
    # py-spidev keeps whatever the node's last user set.
    for flag in ("lsbfirst", "threewire", "loop", "no_cs"):
        if getattr(device, flag):
            setattr(device, flag, False)
    if device.mode:
        device.mode = 0
    device.bits_per_word = _WORD_BITS
    device.max_speed_hz = speed_hz


def _configure_plainly(node: Node, cs_high: bool, speed_hz: int) -> Device:
    """For a node under another name, as in a container, which py-spidev opens only from 3.8."""
    writes = 1 << (31 if os.uname().machine.startswith(_ODD_IOCTL_MACHINES) else 30)
    for number, value in (
        (_WR_MODE, bytes([_CS_HIGH if cs_high else 0])),
        (_WR_BITS_PER_WORD, bytes([_WORD_BITS])),
        (_WR_MAX_SPEED_HZ, struct.pack("I", speed_hz)),
    ):
        fcntl.ioctl(node.fd, writes | len(value) << 16 | ord("k") << 8 | number, value)
    return open(os.dup(node.fd), "wb", buffering=0)
