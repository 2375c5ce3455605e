"""How many chips one slice of a refresh rewrites."""

import time

from lvsvc.bus.contents import BusContents
from lvsvc.bus.refresh import Refresh
from lvsvc.bus.writer import Writer
from lvsvc.chips import make_driver
from lvsvc.core.chip import Trust
from lvsvc.core.encoder import Encoder
from lvsvc.core.inbox import Inbox
from lvsvc.mixer.spans import BusMixer
from lvsvc.transport.base import cost_of
from support import boards


def test_a_slice_counts_the_pauses_between_writes():
    text = boards.bus(wiring="3-wire", speed_hz=2_000_000, refresh_ms=1000)
    [bus] = boards.load(text + boards.lv(count=56)).buses
    drivers, inbox = tuple(map(make_driver, bus.chips)), Inbox()
    encoder = Encoder([driver.core for driver in drivers], None, cost_of(bus.wiring))
    writer = Writer(BusContents(bus, drivers, BusMixer(bus, inbox), encoder), None, None)
    for driver in drivers:
        driver.core.trust = Trust.KNOWN
    Refresh(writer).mark_slice(time.monotonic_ns() + bus.refresh_ms * 1_000_000)
    inbox.close()
    # Each takes 128 µs and a pause of 11 µs, and a slice is at most 5 ms.
    assert sum(driver.core.trust == Trust.STALE for driver in drivers) == 35
