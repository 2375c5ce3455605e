"""Mount the LED nodes on the target's libfuse, and use them: read_nodes.py BUSYBOX_COMMAND..."""

import asyncio
import os
import stat
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lvsvc.nodes.mount import Mount
from support import boards
from support.harness import Harness


def busybox(*arguments):
    command = [*sys.argv[1:], *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=60).stdout


def use(cabinet, nodes, started_ns):
    assert {each.name for each in os.scandir(nodes) if each.is_dir()} == set(cabinet.engine.leds)
    led = nodes / "amber:fault"
    assert all(each.is_file() for each in os.scandir(led))
    status = (led / "brightness").stat()
    assert (status.st_mode, status.st_nlink, status.st_size) == (stat.S_IFREG | 0o664, 1, 4096)
    assert (status.st_uid, status.st_gid) == (os.geteuid(), os.getegid())
    assert started_ns <= status.st_mtime_ns <= time.time_ns()
    assert status.st_atime_ns == status.st_mtime_ns == status.st_ctime_ns

    # BusyBox's cat uses sendfile, which believes the size.
    assert busybox("cat", led / "max_brightness") == "255\n"
    assert busybox("ls", "-l", led).count(" 4096 ") == 4
    busybox("touch", led / "brightness")
    busybox("sh", "-c", 'echo 77 >"$0"', led / "brightness")
    assert cabinet.duties("lamp")[23] == 77
    with (led / "brightness").open("rb", 0) as earlier:
        assert earlier.read(1) == b"7"
        (led / "brightness").write_text("12")
        assert (led / "brightness").read_text() == "12\n"
        assert earlier.read() == b"7\n", "each open file has its own handle"
    assert os.statvfs(nodes).f_namemax == 255


with tempfile.TemporaryDirectory() as folder, Harness(boards.CABINET) as cabinet:
    mount, started_ns = Mount(cabinet.engine, Path(folder)), time.time_ns()
    cabinet.run(mount.start, False)
    try:
        cabinet.run(asyncio.to_thread, use, cabinet, Path(folder, "leds"), started_ns)
    finally:
        cabinet.run(mount.stop)

print("The nodes work")
