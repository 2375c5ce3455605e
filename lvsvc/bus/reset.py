"""Resetting chips. Every chip on a pulsed line is restored, whichever bus it is on."""

import threading
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Future
from functools import partial

from lvsvc.board.model import ControlLine
from lvsvc.bus.controller import BusController
from lvsvc.bus.sequencer import Sequencer
from lvsvc.chips.driver import Driver
from lvsvc.errors import IoError

_MEETING_TIMEOUT_S = 10


def reset(
    asked: Collection[Driver], buses: Mapping[BusController, Sequence[Driver]], sequencer: Sequencer
) -> list[Future[None]]:
    def is_on(driver: Driver, lines: Sequence[ControlLine]) -> bool:
        own = driver.config.reset
        return own is not None and any(sequencer.same_line(own.line, each.line) for each in lines)

    def uses(group: list[BusController], line: ControlLine) -> bool:
        return any(is_on(driver, [line]) for bus in group for driver in buses[bus])

    lines: list[ControlLine] = []
    for driver in asked:
        if driver.config.reset and not is_on(driver, lines):
            lines.append(driver.config.reset)

    def pulse(group: list[BusController]) -> None:
        for line in lines:
            if uses(group, line):
                sequencer.pulse(line)

    groups = [[bus] for bus in buses if any(d in asked or is_on(d, lines) for d in buses[bus])]
    for line in lines:
        sharing = [bus for group in groups if uses(group, line) for bus in group]
        groups = [group for group in groups if not uses(group, line)] + [sharing]

    futures = []
    for group in groups:
        # The threads meet, so that no bus is clocked until the pulse and the wait are over.
        meeting = threading.Barrier(len(group), partial(pulse, group), _MEETING_TIMEOUT_S)
        for bus in group:
            pulsed = [driver for driver in buses[bus] if is_on(driver, lines)]
            rewritten = [driver for driver in buses[bus] if driver in asked]
            futures.append(bus.reset(pulsed, rewritten, partial(_meet, meeting)))
    return futures


def _meet(meeting: threading.Barrier) -> None:
    try:
        meeting.wait()
    except threading.BrokenBarrierError:
        raise IoError("the reset line, or a bus that shares it, did not respond") from None
