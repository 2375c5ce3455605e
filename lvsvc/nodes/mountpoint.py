"""The folder that the tree is mounted on. Nothing here looks inside it, which could block."""

import ctypes
import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

FS_NAME = "lvsvc"

_MNT_DETACH, _UMOUNT_NOFOLLOW = 2, 8


def of(runtime_dir: Path) -> Path:
    return runtime_dir.resolve() / "leds"


def mounts_on(folder: Path) -> int:
    def unescape(field: bytes) -> bytes:
        return re.sub(rb"\\([0-7]{3})", lambda found: bytes([int(found[1], 8)]), field)

    mounts = (line.split() for line in Path("/proc/self/mounts").read_bytes().splitlines())
    return sum(m[0] == FS_NAME.encode() and unescape(m[1]) == os.fsencode(folder) for m in mounts)


def unmount(folder: Path) -> None:
    """Also what a crash has left, and while someone has a file open."""
    for _ in range(mounts_on(folder)):
        if ctypes.CDLL(None).umount2(os.fsencode(folder), _MNT_DETACH | _UMOUNT_NOFOLLOW) == 0:
            continue
        for helper in "fusermount3", "fusermount":
            with suppress(OSError):
                if not subprocess.run([helper, "-uz", folder], capture_output=True).returncode:
                    break
