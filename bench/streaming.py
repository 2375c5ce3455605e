"""Streams and fades on 56 LV52511s."""

import itertools
import operator
import random
import time
from collections.abc import Callable, Collection
from contextlib import ExitStack
from statistics import median
from typing import Any

from bench import contenders
from bench.contenders import AS_SHIPPED, Stage, full_bus
from bench.measure import CHANNELS, CHIPS, RATE, cpu_ns, percentile, play, report, require
from bench.turns import Rounds, Turn, cpu_ratio, cpu_us, delays_us, in_turn
from lvsvc.chips.lv import parts
from support import boards

_ROUND_S = 4
_FINE = "fine-dimming = true\n"
_WIRE_HZ, _FULL_FRAME_BITS = 5_000_000, 13_664


def cpu_us_per_frame(pid: int, send: Callable[[bytes], object], seconds: float = _ROUND_S) -> float:
    before_ns = cpu_ns(pid)
    frames = len(play(send, seconds))
    return (cpu_ns(pid) - before_ns) / 1000 / frames


def _feed(starters: dict[str, Any], checked: Collection[str]) -> tuple[Rounds, dict[str, Any]]:
    """Also returns the delays of those that must show each frame just as it was sent."""
    with ExitStack() as stack:
        running = {name: stack.enter_context(starter) for name, starter in starters.items()}
        rounds = in_turn({name: Turn([each.pid], each.send) for name, each in running.items()})
        for name in running.keys() - checked:
            frames = sum(len(each.sent) for each in rounds[name])
            require(len(running[name].node.take()) > 0.97 * frames, f"{name} lost frames")
        return rounds, {name: delays_us(running[name], rounds[name]) for name in checked}


def against_peers(stage: Stage) -> None:
    starters = {
        "lvsvc": contenders.lvsvc(stage),
        "olad": contenders.olad(stage),
        "the py-spidev script": contenders.script(stage),
    }
    rounds, delays = _feed(starters, starters)
    figures = {name: (percentile(each, 50), percentile(each, 99)) for name, each in delays.items()}
    for name, (middle, tail) in figures.items():
        value = f"{cpu_us(rounds, name):.0f}; {middle:.0f}, {tail:.0f} µs"
        report(f"{name}: CPU; delay, median and 99th", value)
    cpu = cpu_ratio(rounds, "lvsvc", "olad")
    middle, tail = map(operator.truediv, figures["lvsvc"], figures["olad"])
    report("CPU per frame against olad, at most 0.5", f"{cpu:.2f}", cpu <= 0.5)
    report("delay against olad, both below 1", f"{middle:.2f}, {tail:.2f}", max(middle, tail) < 1)


def against_the_floor(stage: Stage) -> None:
    starters = {
        "the floor": contenders.floor(stage),
        "a stream": contenders.lvsvc(stage),
        "a dimmed stream": contenders.lvsvc(stage, budget_ma=10_000),
        "fine dimming": contenders.lvsvc(stage, chip_keys=_FINE),
        "a clip": contenders.clip(stage),
    }
    rounds, _ = _feed(starters, ["the floor", "a stream"])
    for name in starters:
        report(f"{name}: CPU per frame", f"{cpu_us(rounds, name):.0f} µs")
    for name, against, most in (
        ("a stream", "the floor", 1.4),
        ("a dimmed stream", "the floor", 1.8),
        ("fine dimming", "a stream", 1.3),
        ("a clip", "a stream", 1),
    ):
        ratio = cpu_ratio(rounds, name, against)
        report(f"{name} against {against}, at most {most}", f"{ratio:.2f}", ratio <= most)


def at_the_wires_limit(stage: Stage) -> None:
    with contenders.lvsvc(stage, paced=True) as service:
        sent = play(service.send, _ROUND_S, rate=1000)
        records = [record for record in service.node.take() if record.kind == "s"]
        frames = {frame for _, frame in sent}
        shown = [record for record in records if service.shown_after(record) in frames]
    require(len(shown) >= len(records) - 2, "transfers showed no whole frame")
    seconds = (shown[-1].time_ns - shown[0].time_ns) / 1e9
    rate, limit = (len(shown) - 1) / seconds, _WIRE_HZ / _FULL_FRAME_BITS
    busy = sum(8 * len(record.data) for record in shown[:-1]) / _WIRE_HZ / seconds
    report(
        f"frames/s, at least 95 % of {limit:.0f}",
        f"{rate:.0f} ({rate / limit:.1%})",
        rate >= 0.95 * limit,
    )
    report("the wire was busy for", f"{busy:.1%}")
    rate = _rate_with_fine_dimming(stage)
    report("frames/s with fine dimming, at least 120", f"{rate:.0f}", rate >= 120)


def _rate_with_fine_dimming(stage: Stage) -> float:
    """Each colour of each chip jumps to another brightness in every frame, and its current too."""
    chance = random.Random(1)
    frames = itertools.cycle([_jumping_frame(chance) for _ in range(101)])
    node = stage.node(paced=True)
    with (
        stage.daemon(full_bus(node, chip_keys=_FINE, refresh_ms=0), *AS_SHIPPED) as daemon,
        daemon.client.stream("sign") as stream,
    ):
        before, start_s = daemon.get("/buses/sign", "Bus.Statistics"), time.monotonic()
        play(lambda _: stream.send(next(frames)), _ROUND_S, rate=1000)
        shown = daemon.get("/buses/sign", "Bus.Statistics")["frames"] - before["frames"]
        return float(shown / (time.monotonic() - start_s))


def _jumping_frame(chance: random.Random) -> bytes:
    tops = [[chance.randint(8, 255) for _ in range(3)] for _ in range(CHIPS)]
    return bytes(chance.randint(1, top) for chip in tops for top in chip * 8)


def on_ten_buses(stage: Stage) -> None:
    nodes = [stage.node() for _ in range(10)]
    board = "".join(full_bus(node, f"bus{n}") for n, node in enumerate(nodes))
    with contenders.lvsvc(stage) as one, stage.daemon(board) as ten, ExitStack() as stack:
        streams = [stack.enter_context(ten.client.stream(f"bus{n}")) for n in range(10)]
        whole = stack.enter_context(ten.client.stream())
        ways = {
            "a stream each": lambda frame: [stream.send(frame) for stream in streams],
            "one stream": lambda frame: whole.send(frame * 10),
        }
        for name, send in ways.items():
            ratio = median(
                cpu_us_per_frame(ten.process.pid, send, 2) / cpu_us_per_frame(one.pid, one.send, 2)
                for _ in range(3)
            )
            report(f"CPU of ten buses against one, at most 11; {name}", f"{ratio:.1f}", ratio <= 11)
        last = play(ways["one stream"], 1 / RATE)[-1][1]
        time.sleep(0.1)
        for node in nodes:
            require(
                [*map(contenders.lv_chips(), node.take()[-2 * RATE :])][-1] == last, "a bus lagged"
            )


def fades(stage: Stage) -> None:
    node = stage.node()
    names = [f"led{n}" for n in range(CHANNELS)]
    leds = [
        boards.led(name, f"sign_tile{n // 24}", {"white": parts.PINS[n % 24]})
        for n, name in enumerate(names)
    ]
    with stage.daemon(full_bus(node) + "".join(leds)) as daemon:
        client, pid = daemon.client, daemon.process.pid
        with client.stream("sign") as stream:
            streamed_us = cpu_us_per_frame(pid, stream.send)
        for n, name in enumerate(names):
            client.set_leds({name: [255 - n % CHIPS]}, fade_ms=8000 + n)
        node.take()
        before_ns = cpu_ns(pid)
        time.sleep(_ROUND_S)
        spent_us, records = (cpu_ns(pid) - before_ns) / 1000, node.take()
    require(len(records) > 40 * _ROUND_S, "the fades did not move")
    step_us = spent_us / len(records)
    report(f"CPU per step of {CHANNELS} separate fades", f"{step_us:.0f} µs")
    report("against a streamed frame", f"{step_us / streamed_us:.2f}")
