"""Checking a capture against the datasheets' shortest times, as far as its resolution allows."""

from collections.abc import Iterator
from typing import NamedTuple

from lvsvc.apps.decode.capture import Moment
from lvsvc.apps.decode.framing import Violation


class _Rule(NamedTuple):
    name: str
    since: str  # a signal, with + for a rise and - for a fall
    until: str
    least_ns: int


_RESET_RULE = _Rule("the wait after a reset", "reset+", "sclk+", 100_000)
_SERIAL_RULES = (
    _Rule("the SCLK period", "sclk+", "sclk+", 200),
    _Rule("the SCLK high time", "sclk+", "sclk-", 90),
    _Rule("the SCLK low time", "sclk-", "sclk+", 90),
    _Rule("the SDATA setup time", "sdata", "sclk+", 60),
    _Rule("the SDATA hold time", "sclk+", "sdata", 60),
    _Rule("the SDEN setup time", "sden+", "sclk+", 90),
    _Rule("the SDEN hold time", "sclk-", "sden-", 200),
    _Rule("the SDEN low time", "sden-", "sden+", 1000),
)
SHORTEST_NS = min(rule.least_ns for rule in _SERIAL_RULES)


class Timing:
    def __init__(self, resolution_ns: float, is_serial: bool) -> None:
        self._resolution_ns = resolution_ns
        self._rules = (_RESET_RULE, *_SERIAL_RULES) if is_serial else (_RESET_RULE,)
        self._last_ns: dict[str, float] = {}
        self._breaches: dict[_Rule, list[tuple[float, float]]] = {}
        self._clocks_in_reset: list[float] = []

    def feed(self, moment: Moment) -> None:
        edges = {*moment.changed, *(name + "-+"[moment.levels[name]] for name in moment.changed)}
        for rule in (rule for rule in self._rules if rule.until in edges):
            at_once = rule.since in edges and rule.since != rule.until
            since_ns = moment.time_ns if at_once else self._last_ns.get(rule.since)
            # Each edge may have come up to one sample earlier than it was seen.
            if (
                since_ns is not None
                and moment.time_ns - since_ns + self._resolution_ns <= rule.least_ns
            ):
                self._breaches.setdefault(rule, []).append(
                    (moment.time_ns, moment.time_ns - since_ns)
                )
        if "sclk+" in edges and not moment.levels.get("reset", True):
            self._clocks_in_reset.append(moment.time_ns)
        self._last_ns |= dict.fromkeys(edges, moment.time_ns)

    def violations(self) -> Iterator[Violation]:
        """Yield one violation for each broken rule, at the time of its first breach."""
        for rule, breaches in self._breaches.items():
            worst_ns = min(span_ns for _, span_ns in breaches)
            text = f"{rule.name} is down to {worst_ns:.0f} ns, and must be {rule.least_ns} ns"
            yield Violation(breaches[0][0], f"{text} ({len(breaches)} in all)")
        if clocks := self._clocks_in_reset:
            yield Violation(
                clocks[0], f"clocks while RESET is low are ignored ({len(clocks)} in all)"
            )
