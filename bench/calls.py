"""Frames as D-Bus calls."""

import time

from bench.contenders import AS_SHIPPED, Stage, full_bus, lv_chips
from bench.measure import cpu_ns, report, require, video

_CALLS = 1200


def set_frame(stage: Stage) -> None:
    frames = video()
    for library in "dbus_next", "dbus_fast":
        node = stage.node(paced=True)
        with stage.daemon(full_bus(node), *AS_SHIPPED, library=library) as daemon:
            before_ns, start_s = cpu_ns(daemon.process.pid), time.monotonic()
            for tick in range(_CALLS):
                daemon.client.set_frame("sign", frames[tick % len(frames)])
            rate = _CALLS / (time.monotonic() - start_s)
            cpu_us = (cpu_ns(daemon.process.pid) - before_ns) / 1000 / _CALLS
            records = node.take()
        require(len(records) >= _CALLS, "calls were not written")
        require([*map(lv_chips(), records[-20:])][-1] == frames[-1], "the outputs are wrong")
        what = f"{library}: calls/s at 5 MHz, at least 200; CPU for each"
        report(what, f"{rate:.0f}; {cpu_us:.0f} µs", rate >= 200)
