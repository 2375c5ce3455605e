"""How many chips one slice of a refresh rewrites, and frames that serve as a refresh."""

import threading
import time

from lvsvc.bus.contents import BusContents
from lvsvc.bus.refresh import Refresh
from lvsvc.bus.writer import Writer
from lvsvc.chips import make_driver
from lvsvc.core.chip import Trust
from lvsvc.core.encoder import Encoder
from lvsvc.core.inbox import Inbox
from lvsvc.core.loop import Loop
from lvsvc.core.port import PythonPort
from lvsvc.mixer.spans import BusMixer
from lvsvc.transport.base import cost_of
from support import boards
from support.waiting import wait_for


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


def test_a_frame_shortly_before_a_refresh_rewrites_every_register():
    [bus] = boards.load(boards.bus() + boards.lv(count=2)).buses
    drivers, inbox, sent = tuple(map(make_driver, bus.chips)), Inbox(), []
    encoder = Encoder([driver.core for driver in drivers], None, cost_of(bus.wiring))
    loop = Loop(inbox, BusMixer(bus, inbox), encoder)
    port = PythonPort(lambda writes: sent.append(writes) or {}, chips_answer=False)
    loop.flush(port, [])
    hour_ns = 3600 * 10**9
    loop.expect_refresh(time.monotonic_ns() + hour_ns, 10 * hour_ns, 1)
    thread = threading.Thread(target=loop.run, args=(port, None))
    thread.start()
    try:
        inbox.ask()
        wait_for(lambda: loop.statistics["refreshes"] == 1)
    finally:
        inbox.call()
        thread.join()
        inbox.close()
    assert [write.data for write in sent[-1]] == [driver.registers for driver in drivers]
    assert [len(write.data) for write in sent[-1]] == [30, 30]
    assert loop.refresh_due_ns > time.monotonic_ns() + 9 * hour_ns


def test_refreshes_go_on_under_a_stream_and_after_it(wired):
    sign = wired(boards.bus(device="NODE", refresh_ms=40) + boards.lv())
    frame = bytes([9] * 24)

    def is_repaired():
        return sign.duties("tile") == list(frame) and sign.currents("tile") == [25_778] * 24

    with sign.client.stream("sign") as stream:
        for _ in range(20):
            wait_for(lambda: stream.send(frame) or is_repaired())
            sign.sim.chips["tile"].clear()
        wait_for(is_repaired)
