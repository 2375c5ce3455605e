"""A million frames, with clients that come and go, reloads and faults."""

import errno
import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from bench.contenders import AS_SHIPPED, Stage, full_bus, lv_chips
from bench.measure import report, require, video
from lvsvc.client import Client, IoError
from support import boards
from support.waiting import wait_for

_FRAMES, _FRAMES_PER_CLIENT, _SAMPLES = 1_000_000, 1000, 10
_PAUSE_S = 0.00005  # or most frames would be overtaken before they are written
_MOST_GROWTH_KB = 512


def _visit(daemon: Any, node: Any, number: int) -> None:
    frames = video()
    with Client(address=daemon.address) as client, suppress(IoError):
        client.set("sign_tile1", "red", layer=f"visit{number}", transient=True, fade_ms=50)
        client.set_trigger("sign_tile2", ("heartbeat", "timer", "none")[number % 3])
        (daemon.nodes / "sign_tile3:rgb:indicator-1/brightness").write_text(str(number % 256))
        if number % 10 == 0:
            daemon.config.write_text(
                full_bus(node)
                + boards.bus("spare", "i2c", device="/nonexistent") * (number % 20 == 10)
            )
            client.reload()
        with client.stream("sign") as stream:
            for tick in range(_FRAMES_PER_CLIENT):
                if tick == 500 and number % 5 == 0:
                    node.configure(fail=(errno.EIO, errno.ESHUTDOWN)[number % 2])
                stream.send(frames[tick % len(frames)])
                time.sleep(_PAUSE_S)
    node.configure()
    node.forget()


def _resources(daemon: Any) -> tuple[int, int]:
    wait_for(lambda: daemon.states()["sign"] == "online" and len(daemon.client.layers()) == 1)
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]), len(
        os.listdir(f"/proc/{daemon.process.pid}/fd")
    )


def run(stage: Stage) -> None:
    node, samples = stage.node(), []
    visits = _FRAMES // _FRAMES_PER_CLIENT
    with stage.daemon(full_bus(node), *AS_SHIPPED) as daemon:
        for number in range(1, visits + 1):
            _visit(daemon, node, number)
            if number % (visits // _SAMPLES) == 0:
                samples.append(_resources(daemon))
                report(
                    f"after {number * _FRAMES_PER_CLIENT} frames",
                    "{} kB, {} descriptors".format(*samples[-1]),
                )
        daemon.client.set_trigger("sign", "none")
        daemon.client.set_frame("sign", video()[0])
        daemon.client.reset("sign")
        require([*map(lv_chips(), node.take())][-1] == video()[0], "the outputs are wrong")
        counts = daemon.client.buses()[0].statistics
    report(
        "frames written; overtaken; failed transfers",
        "{frames}; {dropped_frames}; {errors}".format(**counts),
    )
    # From the second sample on, since the first includes what is allocated once.
    growth_kb, leaked = (last - first for first, last in zip(samples[1], samples[-1], strict=True))
    report(
        "growth in memory and descriptors",
        f"{growth_kb} kB, {leaked}",
        growth_kb < _MOST_GROWTH_KB and not leaked,
    )
