"""Resetting chips. Every chip on a pulsed line is restored, whichever bus it is on."""

import threading
from collections.abc import Iterable
from concurrent.futures import Future
from functools import partial

from lvsvc._core import lib
from lvsvc.board.model import ControlLine
from lvsvc.chips.driver import Driver
from lvsvc.engine.sequencer import Sequencer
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

    def pulse() -> None:
        for line in lines:
            sequencer.pulse(line)

    involved = []
    for bus in buses:
        drivers = [chip.driver for chip in bus.chips]
        pulsed = [driver for driver in drivers if is_pulsed(driver.config.reset)]
        if pulsed or asked & bus.span.chips:
            involved.append((bus, pulsed, [driver for driver in drivers if driver.name in asked]))
    # The workers meet, so that no bus is clocked until the pulse and the wait are over.
    meeting = threading.Barrier(len(involved) or 1, pulse, _MEETING_TIMEOUT_S)
    return [
        bus.worker.submit(
            partial(_take_part, bus.worker, meeting, pulsed, rewritten),
            asked if rewritten else None,
        )
        for bus, pulsed, rewritten in involved
    ]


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
