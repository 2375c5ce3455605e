"""A clip against a stream of the same frames, with nothing else running."""

import time
from statistics import median

from bench import contenders
from bench.contenders import AS_SHIPPED, Stage, full_bus
from bench.footprint import wake_ups
from bench.measure import RATE, cpu_ns, report, require, video
from bench.streaming import cpu_us_per_frame


def against_a_stream(stage: Stage) -> None:
    ratios = []
    with contenders.lvsvc(stage) as streamed, contenders.clip(stage) as clip:
        node, pid = clip.node, clip.pid
        # Both play at the same time, so that noise hits them alike.
        for _ in range(5):
            node.take()
            before_ns, start_s = cpu_ns(pid), time.monotonic()
            stream_us = cpu_us_per_frame(streamed.pid, streamed.send, 3)
            frames = (time.monotonic() - start_s) * RATE
            ratios.append((cpu_ns(pid) - before_ns) / 1000 / frames / stream_us)
            records = node.take()
            require(len(records) > 0.97 * frames, "the clip lost frames")
        require([*map(clip.shown_after, records)][-1] in video(), "the outputs are wrong")
    report(
        "CPU per frame against a stream, at most 1", f"{median(ratios):.2f}", median(ratios) <= 1
    )
    with stage.daemon(full_bus(stage.node(), refresh_ms=0), *AS_SHIPPED) as daemon:
        daemon.client.play_clip("sign", video(), 60_000_000, loop=True)
        time.sleep(1)
        before = wake_ups(daemon.process.pid)
        time.sleep(3)
        count = wake_ups(daemon.process.pid) - before
    report("wake-ups while a frame stays", str(count), count == 0)
