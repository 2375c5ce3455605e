"""Device nodes that are regular files; stand_in.c answers their ioctls."""

import errno
import os
import struct
import subprocess
from pathlib import Path
from typing import NamedTuple

from lvsvc.sim.wires import clock_bytes

PLAIN_I2C, SMBUS_BLOCK, SMBUS_BYTE = 0x1, 0x8000000, 0x100000

_SETTINGS = struct.Struct("8siIIiIII")
_RECORD = struct.Struct("qIIII")


class Record(NamedTuple):
    time_ns: int
    kind: str
    number: int
    cs_change: bool
    data: bytes


def build(folder):
    """Returns the library for LD_PRELOAD."""
    library = Path(folder) / "stand_in.so"
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "-o", library, Path(__file__).with_suffix(".c")], check=True)
    return str(library)


class Node:
    def __init__(self, path, **settings):
        self.path = Path(path)
        self.path.touch()
        self.configure(**settings)
        self._offset = _SETTINGS.size

    def configure(
        self,
        fail=0,
        functions=PLAIN_I2C,
        mute=0,
        mute_errno=errno.ENXIO,
        paced=False,
        gpio_select=False,
        mode=0,
    ):
        spi = paced, gpio_select, mode
        with self.path.open("r+b") as file:
            file.write(_SETTINGS.pack(b"STAND-IN", fail, functions, mute, mute_errno, *spi))

    def forget(self):
        os.truncate(self.path, _SETTINGS.size)
        self._offset = _SETTINGS.size

    def take(self):
        """The records since the last call."""
        with self.path.open("rb") as file:
            file.seek(self._offset)
            data, records, position = file.read(), [], 0
        while position + _RECORD.size <= len(data):
            time_ns, kind, number, cs_change, length = _RECORD.unpack_from(data, position)
            end = position + _RECORD.size + length
            if end > len(data):
                break
            records.append(
                Record(time_ns, chr(kind), number, bool(cs_change), data[end - length : end])
            )
            position = end
        self._offset += position
        return records


def replay(records, sim_bus, protocol):
    """Let simulated chips hear what the node was sent."""
    for record in records:
        if record.kind == "i":
            sim_bus.i2c_write(record.number, record.data)
        elif record.kind == "s" and protocol == "2-wire":
            clock_bytes(sim_bus.two_wire, record.data)
        elif record.kind == "s":
            sim_bus.three_wire.enable(True)
            clock_bytes(sim_bus.three_wire, record.data)
            sim_bus.three_wire.enable(False)
