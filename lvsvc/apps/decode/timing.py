"""Checking a capture against the datasheets' shortest times, as far as its resolution allows."""

import math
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


class _Breaches:
    """How often a rule was broken, when first, and how badly."""

    def __init__(self, first_ns: float, worst_ns: float) -> None:
        self.first_ns, self.worst_ns, self.count = first_ns, worst_ns, 0


class Timing:
    def __init__(self, resolution_ns: float, is_serial: bool) -> None:
        self._resolution_ns = resolution_ns
        self._rules = (_RESET_RULE, *_SERIAL_RULES) if is_serial else (_RESET_RULE,)
        self._last_ns: dict[str, float] = {}
        self._breaches: dict[_Rule, _Breaches] = {}
        self._rules_by_edges: dict[frozenset[str], list[tuple[_Rule, bool]]] = {}
        self._clocks_in_reset: list[float] = []

    def feed(self, moment: Moment) -> None:
        time_ns, edges, last_ns = moment.time_ns, moment.edges, self._last_ns
        if edges not in self._rules_by_edges:
            self._rules_by_edges[edges] = [
                (rule, rule.since in edges and rule.since != rule.until)
                for rule in self._rules
                if rule.until in edges
            ]
        for rule, at_once in self._rules_by_edges[edges]:
            span_ns = 0.0 if at_once else time_ns - last_ns.get(rule.since, -math.inf)
            # Each edge may have come up to one sample earlier than it was seen.
            if span_ns + self._resolution_ns <= rule.least_ns:
                if not (breaches := self._breaches.get(rule)):
                    breaches = self._breaches[rule] = _Breaches(time_ns, span_ns)
                breaches.count += 1
                if span_ns < breaches.worst_ns:
                    breaches.worst_ns = span_ns
        if "sclk+" in edges and not moment.levels.get("reset", True):
            self._clocks_in_reset.append(time_ns)
        for edge in edges:
            last_ns[edge] = time_ns

    def violations(self) -> Iterator[Violation]:
        """Yield one violation for each broken rule, at the time of its first breach."""
        for rule, breaches in self._breaches.items():
            worst_ns = breaches.worst_ns
            text = f"{rule.name} is down to {worst_ns:.0f} ns, and must be {rule.least_ns} ns"
            yield Violation(breaches.first_ns, f"{text} ({breaches.count} in all)")
        if clocks := self._clocks_in_reset:
            yield Violation(
                clocks[0], f"clocks while RESET is low are ignored ({len(clocks)} in all)"
            )
