"""Resetting chips. Every chip on a pulsed line is restored, whichever bus it is on."""

import threading
from collections.abc import Iterable
from concurrent.futures import Future
from functools import partial

from lvsvc._core import lib
from lvsvc.board.model import ControlLine
from lvsvc.chips.driver import Driver
from lvsvc.engine.sequencer import Sequencer, reset_lines
from lvsvc.engine.units import BusUnit, ChipUnit
from lvsvc.engine.worker import Worker
from lvsvc.errors import IoError

_MEETING_TIMEOUT_S = 10


def reset(
    chips: list[ChipUnit], buses: Iterable[BusUnit], sequencer: Sequencer
) -> list[Future[None]]:
    asked = {chip.driver.name for chip in chips}
    lines: list[ControlLine] = []

    def is_pulsed(line: ControlLine | None) -> bool:
        return line is not None and any(sequencer.same_line(line.line, n.line) for n in lines)

    for line in (chip.driver.config.reset for chip in chips):
        if line and not is_pulsed(line):
            lines.append(line)

    def pulse(group: list[BusUnit]) -> None:
        for line in lines:
            if any(_uses(bus, line, sequencer) for bus in group):
                sequencer.pulse(line)

    groups = [
        [bus]
        for bus in buses
        if asked & bus.span.chips or any(_uses(bus, line, sequencer) for line in lines)
    ]
    for line in lines:
        sharing = [group for group in groups if any(_uses(bus, line, sequencer) for bus in group)]
        groups = [group for group in groups if group not in sharing] + [
            [bus for group in sharing for bus in group]
        ]

    futures = []
    for group in groups:
        # The workers meet, so that no bus is clocked until the pulse and the wait are over.
        meeting = threading.Barrier(len(group), partial(pulse, group), _MEETING_TIMEOUT_S)
        for bus in group:
            pulsed = [chip.driver for chip in bus.chips if is_pulsed(chip.driver.config.reset)]
            rewritten = [chip.driver for chip in bus.chips if chip.driver.name in asked]
            take_part = partial(_take_part, bus.worker, meeting, pulsed, rewritten)
            futures.append(bus.worker.submit(take_part, asked if rewritten else None))
    return futures


def _uses(bus: BusUnit, line: ControlLine, sequencer: Sequencer) -> bool:
    return any(sequencer.same_line(line.line, own.line) for own in reset_lines(bus.config))


def _take_part(
    worker: Worker, meeting: threading.Barrier, pulsed: list[Driver], rewritten: list[Driver]
) -> None:
    if worker.strobe:
        worker.strobe.stop()
    for driver in rewritten:
        driver.core.trust = lib.LV_UNKNOWN
    worker.link.mark_reset(pulsed)
    try:
        meeting.wait()
    except threading.BrokenBarrierError:
        raise IoError("the reset line, or a bus that shares it, did not respond") from None
