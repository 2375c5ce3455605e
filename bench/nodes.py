"""The LED nodes of a full bus."""

import subprocess
import time

from bench.contenders import AS_SHIPPED, Stage, full_bus
from bench.measure import RATE, cpu_ns, report, require
from bench.streaming import cpu_us_per_frame

_LEDS, _BLINK_S = 448, 4


def reading_and_blinking(stage: Stage) -> None:
    node = stage.node()
    with stage.daemon(full_bus(node), *AS_SHIPPED) as daemon:
        for command in "ls", "cat */brightness":
            start_s = time.monotonic()
            output = subprocess.check_output(command, shell=True, cwd=daemon.nodes)
            report(f"`{command}` on {_LEDS} LEDs", f"{(time.monotonic() - start_s) * 1000:.0f} ms")
            require(len(output.splitlines()) == _LEDS, "LEDs are missing")
        pid = daemon.process.pid
        with daemon.client.stream("sign") as stream:
            stream_us_per_s = RATE * cpu_us_per_frame(pid, stream.send)

        def blink(how: str) -> None:
            node.take()
            before_ns = cpu_ns(pid)
            time.sleep(_BLINK_S)
            ratio = (cpu_ns(pid) - before_ns) / 1000 / _BLINK_S / stream_us_per_s
            require(len(node.take()) >= 2 * _BLINK_S, "nothing blinked")
            report(f"CPU of blinking {how} against a stream, below 1", f"{ratio:.2f}", ratio < 1)

        daemon.client.set_trigger("sign", "timer")
        blink("in step")
        for folder in daemon.nodes.iterdir():
            (folder / "trigger").write_text("timer")
            time.sleep(1 / _LEDS)
        blink("out of step")
