"""How late a strobe ends, by the times of its two writes."""

import signal

from bench.contenders import AS_SHIPPED, Stage
from bench.measure import percentile, report
from support import boards
from support.waiting import wait_for

_STROBES = 60


def lateness(stage: Stage) -> None:
    node = stage.node()
    board = boards.bus("front", "i2c", device=str(node.path)) + boards.ncp(flash_rest_ms=0)
    with stage.daemon(board, *AS_SHIPPED) as daemon:

        def late_us(duration_us: int, stop_the_service: bool) -> float:
            times_ns: list[int] = []

            def has_ended() -> bool:
                times_ns.extend(each.time_ns for each in node.take() if each.data[:1] == b"\2")
                return len(times_ns) >= 2

            node.take()
            daemon.client.strobe("panel", 50_000, duration_us)
            if stop_the_service:
                daemon.process.send_signal(signal.SIGSTOP)
            wait_for(has_ended)
            daemon.process.send_signal(signal.SIGCONT)
            daemon.client.stop_strobe("panel")
            return (times_ns[1] - times_ns[0]) / 1000 - duration_us

        for what, case in (
            ("1 ms", (1000, False)),
            ("50 ms", (50_000, False)),
            ("50 ms, the service stopped", (50_000, True)),
        ):
            all_us = [late_us(*case) for _ in range(_STROBES)]
            figures = f"{percentile(all_us, 50):.0f}, {max(all_us):.0f} µs"
            report(f"{what}: late by, median and most; at most 2 ms", figures, max(all_us) <= 2000)
