"""Reads a file of bounded size, which may also be a pipe or a device that never ends."""

import io
import os
import stat
from typing import BinaryIO

from lvsvc.errors import LimitExceededError

MIB = 1 << 20


def within(file: BinaryIO, max_mib: int, remedy: str) -> BinaryIO:
    """Return the file's contents in a form that can seek, or raise if they pass the limit.

    A regular file tells its size, so it is not read. The caller adds the file's name to the error.
    """
    status = os.fstat(file.fileno())
    size = status.st_size
    # The files of /proc claim to be empty.
    if not (stat.S_ISREG(status.st_mode) and size):
        copy = io.BytesIO()
        while copy.tell() <= max_mib * MIB and (more := file.read(MIB)):
            copy.write(more)
        file, size = copy, copy.tell()
        copy.seek(0)
    if size > max_mib * MIB:
        raise LimitExceededError(f"it is larger than {max_mib} MiB; {remedy}")
    return file
