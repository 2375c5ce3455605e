"""A device node, held against other instances of the service."""

import fcntl
import os
from pathlib import Path

from lvsvc.board import protocols
from lvsvc.transport.base import DeviceTakenError, device_error


def subsystem_for(protocol: str) -> str:
    return "i2c-dev" if protocol == protocols.I2C else "spidev"


def sysfs_of(status: os.stat_result) -> Path:
    return Path(f"/sys/dev/char/{os.major(status.st_rdev)}:{os.minor(status.st_rdev)}")


class Node:
    def __init__(self, path: str) -> None:
        self.path = path
        try:
            self.fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        except OSError as error:
            raise device_error(f"cannot open {path}", error) from None
        try:
            fcntl.flock(self.fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(self.fd)
            raise DeviceTakenError(f"{path} is locked: another lvsvc drives it") from None

    @property
    def sysfs(self) -> Path:
        return sysfs_of(os.fstat(self.fd))

    def is_present(self) -> bool:
        """Writes cannot tell: on a removed I2C adapter they go on succeeding."""
        try:
            return os.path.samestat(os.stat(self.path), os.fstat(self.fd))
        except OSError:
            return False

    def close(self) -> None:
        os.close(self.fd)
