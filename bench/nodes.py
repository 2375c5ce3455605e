"""The LED nodes of a full bus."""

import itertools
import subprocess
import time
from contextlib import ExitStack

from bench.contenders import AS_SHIPPED, Stage, full_bus
from bench.measure import RATE, cpu_ns, report, require
from bench.streaming import cpu_us_per_frame
from bench.turns import Turn, cpu_ratio, cpu_us, in_turn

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


def writing(stage: Stage) -> None:
    with ExitStack() as stack:
        nodes = [stage.node() for _ in range(3)]
        opened, kept, called = (
            stack.enter_context(stage.daemon(full_bus(node), *AS_SHIPPED)) for node in nodes
        )
        led = called.client.leds()[0].name
        file = stack.enter_context((kept.nodes / led / "brightness").open("wb", buffering=0))
        path, levels = opened.nodes / led / "brightness", itertools.cycle(range(1, 252))
        turns = {
            "opened for each, as by `echo`": Turn(
                [opened.process.pid], lambda _: path.write_bytes(b"%d\n" % next(levels))
            ),
            "kept open": Turn([kept.process.pid], lambda _: file.write(b"%d\n" % next(levels))),
            "SetLeds": Turn([called.process.pid], lambda _: called.client.set(led, next(levels))),
        }
        rounds = in_turn(turns)
        writes = sum(len(each.sent) for each in rounds["SetLeds"])
        require(all(len(node.take()) >= writes for node in nodes), "writes did not reach the bus")
    for name in [*turns][:-1]:
        figures = f"{cpu_ratio(rounds, name, 'SetLeds'):.2f} ({cpu_us(rounds, name):.0f} µs)"
        report(f"a node {name}, against SetLeds", figures)
