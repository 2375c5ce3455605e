import logging
import threading
import time

import pytest

from lvsvc.errors import BusyError, Error, IoError
from lvsvc.mixer.class_led import ClassLed
from support.boards import bus, lv, ncp
from support.harness import Harness
from support.waiting import wait_for

FRONT = bus("front", "i2c") + ncp(flash_max_ms=10_000) + lv(bus="front")


def test_a_refresh_repairs_a_brown_out_and_a_glitch(harness):
    sign = harness(bus(refresh_ms=20) + lv(count=2))
    sign.fill("sign", 9)
    sign.sim.chips["tile0"].clear()
    sign.sim.chips["tile1"].registers[3] = 0xFF
    sign.wait_for(lambda: sign.duties("tile0") == sign.duties("tile1") == [9] * 24)
    assert sign.currents("tile0") == [25_778] * 24
    sign.wait_for(lambda: sign.engine.buses["sign"].statistics["refreshes"] > 1)


def test_on_a_slow_bus_a_frame_waits_for_one_slice_of_a_refresh(harness):
    sign, order = harness(bus(speed_hz=50_000, refresh_ms=10) + lv(count=20)), []
    first, last = sign.sim.chips["tile0"], sign.sim.chips["tile19"]
    reached, written = threading.Event(), threading.Event()

    def on_store(chip):
        if chip is first and not reached.is_set():
            reached.set()
            written.wait()
        if reached.is_set() and chip not in order:
            order.append(chip)

    sign.on_store(on_store)
    reached.wait()
    sign.run(lambda: [sign.engine.set_frame(sign.target("tile19"), bytes([5] * 24))])
    written.set()
    sign.wait_for(lambda: last in order)
    assert order.index(last) <= 2


def test_a_fault_gets_one_line_at_each_end_and_a_whole_rewrite(harness, caplog):
    caplog.set_level(logging.INFO)
    front = harness(FRONT)
    for name in "tile", "front":
        caplog.clear()
        front.fault(name, "failing")
        for level in range(1, 20):
            with pytest.raises(IoError):
                front.fill("tile", level)
        front.sim.chips["tile"].clear()
        front.fault(name, "none")
        front.wait_for(lambda: front.engine.chips["tile"].state == "online")
        assert (front.duties("tile"), front.currents("tile")) == ([19] * 24, [25_778] * 24)
        assert [message.split()[2].rstrip(":") for message in caplog.messages] == ["failed", "is"]


def test_retries_back_off(harness):
    front = harness(FRONT)
    running = front.engine.buses["front"]
    front.fault("tile", "failing")
    start_s = time.monotonic()
    with pytest.raises(IoError):
        front.fill("tile", 1)
    front.wait_for(lambda: running.statistics["errors"] >= 8)
    assert time.monotonic() - start_s >= 0.25


def test_a_strobe_ends_while_the_event_loop_stands_still(harness):
    front = harness(FRONT)
    front.on_chip("strobe", "panel", 50_000, 30_000)
    wait_for(lambda: front.currents("panel")[4] == 0)


def test_the_end_of_a_strobe_is_retried_until_it_is_written(harness):
    front = harness(FRONT)
    panel = front.engine.chips["panel"]
    running = front.engine.buses["front"]
    front.on_chip("strobe", "panel", 50_000, 10_000_000)
    front.fault("panel", "failing")
    with pytest.raises(IoError):
        front.on_chip("stop_strobe", "panel")
    # With the usual back-off, these would take minutes.
    front.wait_for(lambda: running.statistics["errors"] > 40)
    assert front.currents("panel")[4] == 50_000
    front.fault("panel", "none")
    front.wait_for(lambda: front.currents("panel")[4] == 0 and not panel.last_error)


def test_a_strobe_that_fails_never_fires_later(harness):
    front, flashes = harness(FRONT), []
    front.on_store(lambda chip: flashes.append(front.currents("panel")[4]))
    front.fault("panel", "failing")
    with pytest.raises(IoError):
        front.on_chip("strobe", "panel", 50_000, 10_000_000)
    front.fault("panel", "none")
    front.wait_for(lambda: front.engine.chips["panel"].state == "online")
    assert set(flashes) == {0}


def test_only_a_cold_start_pulses_reset(tmp_path):
    board = bus(reset_gpio="RST") + lv()
    with Harness(board, runtime_dir=tmp_path) as sign:
        sign.for_restart = True
    more = bus("other", "3-wire", reset_gpio="RST") + lv("new", bus="other")
    with Harness(board + more, sign.sim, runtime_dir=tmp_path):
        assert sign.sim.events.count(("RST", False)) == 1
    path = tmp_path / "buses/sign.json"
    path.write_text(path.read_text().replace('"boot_id":"', '"boot_id":"earlier'))
    (tmp_path / "buses/other.json").unlink()
    with Harness(board, sign.sim, runtime_dir=tmp_path):
        assert sign.sim.events.count(("RST", False)) == 2


def test_no_frame_goes_out_between_a_short_strobes_two_writes(harness):
    front, order = harness(bus("front", "i2c") + ncp() + lv(bus="front", count=20)), []
    first, second = (ClassLed(front.target("front").spans[0].mixer, n) for n in (2, 10))

    def on_store(chip):
        order.append(front.currents("panel")[4] if chip is front.sim.chips["panel"] else "tile")
        if len(order) == 1:
            first.set_brightness(9)  # as a stream would, while the worker is writing

    front.on_store(on_store)
    second.set_brightness(1)
    front.on_chip("strobe", "panel", 50_000, 1)
    front.wait_for(lambda: front.duties("tile0")[0] == 9 and 0 in order)
    assert order[order.index(50_000) + 1] == 0


def test_a_stop_waits_out_a_glitch_to_end_the_torch():
    with Harness(FRONT) as front:
        front.set("panel", [0, 255])
        front.fault("panel", "failing")
        threading.Timer(0.1, front.fault, ["panel", "none"]).start()
    assert front.currents("panel")[4] == 0


def test_a_failed_chip_keeps_its_share_of_the_budget_across_a_restart_and_a_strobe(tmp_path):
    board = bus("front", "i2c", budget_ma=300) + ncp() + lv(bus="front", count=2)
    with Harness(board, runtime_dir=tmp_path) as front:
        front.fill("tile0", 255)
        front.fault("tile0", "failing")
        front.fill("tile1", 255)
        with pytest.raises(BusyError, match="a failed chip"):
            front.on_chip("strobe", "panel", 50_000, 1000)
        front.for_restart = True
    with Harness(board, front.sim, tmp_path):
        assert sum(chip.load_ua for chip in front.sim.chips.values()) <= 300_000


def test_a_write_beside_a_strobe_is_sent_before_its_answer_while_another_chip_fails(harness):
    front = harness(bus("front", "i2c", budget_ma=300) + ncp() + lv("lamp", bus="front"))
    front.fill("lamp", 100)
    front.on_chip("strobe", "panel", 10_000, 200_000)
    front.fault("lamp", "failing")
    front.on_store(lambda _: time.sleep(0.02))
    front.set("panel", [255, 0])
    assert front.currents("panel")[0] > 0


def test_a_flush_that_crashes_is_no_success(harness):
    sign = harness(bus() + lv())
    crashes = [ZeroDivisionError()]

    def crash_once(chip):
        if crashes:
            raise crashes.pop()

    sign.on_store(crash_once)
    with pytest.raises(Error, match="crashed: ZeroDivisionError"):
        sign.fill("tile", 9)
    sign.wait_for(sign.engine.events.crashed.is_set)
    with pytest.raises(Error, match="has stopped"):
        sign.fill("tile", 8)
    sign.engine.events.crashed.clear()
