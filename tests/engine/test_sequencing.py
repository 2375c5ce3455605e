import threading
import time

import pytest

from lvsvc.bus import sequencer
from lvsvc.bus.connection import Connection
from lvsvc.bus.controller import BusController
from support.boards import CABINET, bus, lv
from support.harness import Harness, RecordingSimulator


def test_supply_then_reset_then_every_register_then_light(stack):
    board = bus(supply_gpio="EN", reset_gpio="RST") + lv(default_state="on")
    sign = Harness(board)
    sign.on_store(lambda chip: sign.sim.events.append(chip.load_ua > 0))
    with sign:
        events = list(sign.sim.events)
        assert sign.duties("tile") == [256] * 24
    assert events[:4] == [("EN", True), ("RST", True), ("RST", False), ("RST", True)]
    assert events[4:35] == [False] * 30 + [True]
    assert sign.sim.events[-1] == ("EN", False)


def test_a_frame_that_waits_for_a_new_bus_does_not_overtake_its_power_up(monkeypatch):
    connect, submit = Connection.__init__, BusController.submit

    def connect_like_spidev(connection, *arguments):
        connect(connection, *arguments)
        connection.is_native = True

    def submit_after_losing_the_cpu(*arguments):
        time.sleep(0.05)
        return submit(*arguments)

    def write_early():
        sign.run(sign.runner.claim_devices)
        sign.run(lambda: [sign.engine.set_frame(sign.target("tile"), bytes([255] * 24))])

    monkeypatch.setattr(Connection, "__init__", connect_like_spidev)
    monkeypatch.setattr(BusController, "submit", submit_after_losing_the_cpu)
    sign = Harness(bus(reset_gpio="RST") + lv())
    sign.before_start = write_early
    sign.on_store(lambda chip: sign.sim.events.append(chip.load_ua > 0))
    with sign:
        assert sign.sim.events[:33] == [("RST", True), ("RST", False), ("RST", True)] + [False] * 30
        assert sign.duties("tile") == [256] * 24


def test_the_pulse_and_the_wait_are_at_least_as_long_as_asked():
    times = []

    class Timed(RecordingSimulator):
        def drive(self, line, high):
            times.append(time.monotonic())
            super().drive(line, high)

    keys = {"reset_active": "high", "reset_pulse_us": 30_000, "reset_wait_us": 20_000}
    sign = Harness(bus(reset_gpio="RST", **keys) + lv(), Timed())
    sign.on_store(lambda chip: times.append(time.monotonic()))
    with sign:
        assert sign.sim.events == [("RST", False), ("RST", True), ("RST", False)]
    assert times[2] - times[1] >= 0.03
    assert times[3] - times[2] >= 0.02


def test_the_default_waits_follow_their_edges(monkeypatch):
    sign = Harness(bus(supply_gpio="EN", reset_gpio="RST") + lv())
    monkeypatch.setattr(sequencer, "_sleep_us", sign.sim.events.append)
    with sign:
        supply, reset = sign.sim.events[:2], sign.sim.events[2:7]
    assert supply == [("EN", True), 10_000]
    assert reset == [("RST", True), ("RST", False), 1000, ("RST", True), 200]


def test_a_line_shared_across_buses_is_pulsed_once_and_all_are_restored(harness):
    cabinet = harness(CABINET)
    chips = cabinet.sim.chips
    assert cabinet.sim.events.count(("GPIO17", False)) == 1
    cabinet.fill("all", 77)
    cabinet.on_chip("set_currents", "bulbs", [14_000])
    cabinet.run(cabinet.engine.reset, [cabinet.engine.chips["tile1"]])
    assert [chips[name].resets for name in ("tile0", "tile1", "bulbs", "lamp")] == [2, 2, 2, 0]
    for name in "tile0", "tile1", "bulbs":
        assert cabinet.duties(name) == [77] * 24
    assert cabinet.currents("bulbs") == [13_900] * 24
    cabinet.run(cabinet.engine.reset, list(cabinet.engine.chips.values()))
    assert cabinet.sim.events.count(("GPIO17", False)) == 3


def test_a_chip_with_its_own_line_is_reset_alone(harness):
    sign = harness(bus(reset_gpio="A") + lv() + lv("own", address=1, reset_gpio="B"))
    sign.run(sign.engine.reset, [sign.engine.chips["own"]])
    assert (sign.sim.chips["tile"].resets, sign.sim.chips["own"].resets) == (1, 2)


def test_without_a_line_every_register_is_written():
    sign = Harness(bus() + lv())
    registers = sign.sim.chips["tile"].registers
    registers[:30] = b"\x55" * 30
    with sign:
        assert (sign.duties("tile"), sign.currents("tile")) == ([0] * 24, [25_778] * 24)
        sign.fill("tile", 3)
        registers[:30] = b"\x55" * 30
        sign.run(sign.engine.reset, [sign.engine.chips["tile"]])
        assert (sign.duties("tile"), sign.currents("tile")) == ([3] * 24, [25_778] * 24)


@pytest.mark.parametrize(("on_exit", "duty"), [("off", 0), ("hold", 50)])
def test_a_shared_supply_stays_on_for_a_bus_that_holds(on_exit, duty):
    other = bus("other", "3-wire", supply_gpio="EN", on_exit=on_exit) + lv("held", bus="other")
    with Harness(bus(supply_gpio="EN") + lv() + other) as sign:
        sign.fill("all", 50)
    assert (sign.duties("tile"), sign.duties("held")) == ([0] * 24, [duty] * 24)
    assert (("EN", False) in sign.sim.events) == (on_exit == "off")


def test_a_stuck_bus_delays_no_other(harness, stack):
    cabinet, stuck, free = harness(CABINET), threading.Event(), threading.Event()
    stack.callback(free.set)
    cabinet.sim.buses["sign"].on_store = lambda chip: (stuck.set(), free.wait())
    engine = cabinet.engine
    [pending] = cabinet.run(lambda: [engine.set_frame(cabinet.target("tile0"), bytes([5] * 24))])
    cabinet.wait_for(stuck.is_set)
    cabinet.fill("bulbs", 6)
    assert cabinet.duties("bulbs") == [6] * 24
    assert not pending.done()
    free.set()
    cabinet.wait_for(pending.done)
