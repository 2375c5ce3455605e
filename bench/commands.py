"""What a command costs on a large board, against a small one."""

import resource
import time
from contextlib import ExitStack
from statistics import median
from typing import Any, NamedTuple

from bench.contenders import AS_SHIPPED, Stage, full_bus, lv_chips
from bench.measure import RATE, report, require
from bench.turns import Turn, cpu_us, in_turn

_MANY = 30
_ROUNDS, _COMMANDS_IN_A_ROUND = 5, 3


class Cost(NamedTuple):
    cpu_ms: float  # of the command's own process
    wall_ms: float


class Sign:
    """A service with full buses. It has no refresh, whose CPU would count as the command's."""

    def __init__(self, stage: Stage, stack: ExitStack, bus_count: int) -> None:
        self.nodes = [stage.node() for _ in range(bus_count)]
        board = "".join(full_bus(node, f"b{n}", refresh_ms=0) for n, node in enumerate(self.nodes))
        self.daemon = stack.enter_context(stage.daemon(board, *AS_SHIPPED))
        self.costs: list[Cost] = []
        self._levels = b""

    def set_one_led(self, frame: bytes) -> None:
        self._levels = frame[:3]
        color = ",".join(map(str, self._levels))
        self.costs.append(_run(self.daemon, "set", "b0_tile0:rgb:indicator-1", color))

    def require_last_color(self) -> None:
        *_, shown = map(lv_chips(), self.nodes[0].take())
        require(shown[:6] == self._levels + bytes(3), "the outputs are wrong")


def on_many_buses(stage: Stage) -> None:
    with ExitStack() as stack:
        signs = {"many": Sign(stage, stack, _MANY), "one": Sign(stage, stack, 1)}
        turns = {name: Turn([s.daemon.process.pid], s.set_one_led) for name, s in signs.items()}
        rounds = in_turn(turns, _ROUNDS, seconds=_COMMANDS_IN_A_ROUND / RATE)
        for sign in signs.values():
            sign.require_last_color()
        listing = _median([_run(signs["many"].daemon, "list") for _ in range(3)])
    costs = {name: _median(sign.costs) for name, sign in signs.items()}
    _compare("CPU", *(cost.cpu_ms + cpu_us(rounds, name) / 1000 for name, cost in costs.items()))
    _compare("time", *(cost.wall_ms for cost in costs.values()))
    what = f"`lvsvc list` on {_MANY} buses: its CPU; time"
    report(what, f"{listing.cpu_ms:.0f}; {listing.wall_ms:.0f} ms")


def _compare(measure: str, many_ms: float, one_ms: float) -> None:
    what = f"{measure} of `lvsvc set`, {_MANY} buses against one, at most 1.5"
    ratio = many_ms / one_ms
    report(what, f"{many_ms:.0f} / {one_ms:.0f} ms = {ratio:.2f}", ratio <= 1.5)


def _median(costs: list[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))


def _run(daemon: Any, *arguments: str) -> Cost:
    before_ms, start_s = _ended_children_cpu_ms(), time.monotonic()
    result = daemon.cli(*arguments)
    require(result.returncode == 0, result.stderr)
    return Cost(_ended_children_cpu_ms() - before_ms, (time.monotonic() - start_s) * 1e3)


def _ended_children_cpu_ms() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (usage.ru_utime + usage.ru_stime) * 1e3
