"""Memory, start-up and wake-ups."""

import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

from bench.contenders import AS_SHIPPED, Stage, full_bus
from bench.measure import play, report, require
from lvsvc.apps.private_bus import running

_STARTS, _IDLE_S = 9, 5


def _status_total(pattern: str, name: str) -> int:
    texts = (path.read_text() for path in Path("/proc").glob(pattern))
    return sum(
        int(number) for text in texts for number in re.findall(rf"(?m)^{name}:\s+(\d+)", text)
    )


def wake_ups(pid: int) -> int:
    return _status_total(f"{pid}/task/*/status", "voluntary_ctxt_switches")


def _seconds_to_ready(daemon: Any) -> float:
    start_s = time.monotonic()
    with running(daemon.command, env=daemon.env, stderr=subprocess.PIPE) as process:
        require(process.stderr and any("ready" in line for line in process.stderr), "no start")
        return time.monotonic() - start_s


def _seconds_for_asyncio() -> float:
    start_s = time.monotonic()
    subprocess.run([sys.executable, "-c", "import asyncio"], check=True)
    return time.monotonic() - start_s


def memory_and_start(stage: Stage) -> None:
    for library in "dbus_next", "dbus_fast":
        with stage.daemon(full_bus(stage.node()), *AS_SHIPPED, library=library) as daemon:
            with daemon.client.stream("sign") as stream:
                play(stream.send, 1)
            megabytes = _status_total(f"{daemon.process.pid}/status", "VmRSS") * 1024 / 1e6
            report(
                f"{library}: resident memory, at most 35 MB", f"{megabytes:.1f} MB", megabytes <= 35
            )
            daemon.stop()
            pairs = [(_seconds_to_ready(daemon), _seconds_for_asyncio()) for _ in range(_STARTS)]
        ours_s, bare_s = map(median, zip(*pairs, strict=True))
        what = f"{library}: start against importing asyncio, at most 4"
        report(what, f"{ours_s / bare_s:.1f} ({ours_s * 1000:.0f} ms)", ours_s <= 4 * bare_s)


def idle(stage: Stage) -> None:
    for refresh_ms in 1000, 0:
        with stage.daemon(full_bus(stage.node(), refresh_ms=refresh_ms), *AS_SHIPPED) as daemon:
            daemon.client.set("sign", 9, fade_ms=100)
            time.sleep(1.5)
            before = wake_ups(daemon.process.pid)
            time.sleep(_IDLE_S)
            count = wake_ups(daemon.process.pid) - before
        refreshes = _IDLE_S * 1000 // refresh_ms if refresh_ms else 0
        report(
            f"wake-ups in {_IDLE_S} s with {refreshes} refreshes",
            str(count),
            count <= refreshes,
        )
