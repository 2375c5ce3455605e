"""The moments at which a limit is easiest to pass: between two writes, and after a failed one."""

from contextlib import suppress

import pytest

from lvsvc.errors import IoError
from lvsvc.transport.base import DeviceError
from support.boards import bus, lv, ncp


def watch_total_ua(sign):
    totals_ua = []
    sign.on_store(lambda _: totals_ua.append(sum(c.load_ua for c in sign.sim.chips.values())))
    return totals_ua


def test_light_that_moves_within_a_chip_falls_before_it_rises(harness):
    sign = harness(bus(budget_ma=320) + lv(group_writes=False))
    totals_ua = watch_total_ua(sign)
    sign.set("tile", [0] * 12 + [255] * 12)
    sign.set("tile", [255] * 12 + [0] * 12)
    assert 300_000 < max(totals_ua) <= 320_000


def test_a_raised_current_does_not_meet_the_old_duties(harness):
    sign = harness(bus(budget_ma=200) + lv(current_ma=7, default_state="on"))
    totals_ua = watch_total_ua(sign)
    sign.on_chip("set_currents", "tile", [26_000])
    assert 195_000 < max(totals_ua) <= 200_000


def test_full_on_counts_as_more_than_the_highest_duty(harness):
    # 24 outputs draw 618.7 mA when full on, and 616.3 mA at a duty of 255.
    sign = harness(bus(budget_ma=617) + lv(default_state="on"))
    assert 610_000 < sign.sim.chips["tile"].load_ua <= 617_000


def test_a_write_that_failed_may_have_arrived(harness):
    sign = harness(bus(wiring="i2c", budget_ma=700) + lv(count=2))
    first, second = sign.sim.chips["tile0"], sign.sim.chips["tile1"]

    def fail_once_lit(chip):
        if chip is first and first.load_ua > 600_000:
            sign.fault("tile0", "failing")
            raise DeviceError("the last acknowledgement was lost")

    sign.on_store(fail_once_lit)
    with pytest.raises(IoError):
        sign.fill("tile0", 255)
    totals_ua = watch_total_ua(sign)
    with suppress(IoError):
        sign.set("sign", [0] * 24 + [255] * 24)
    sign.wait_for(lambda: all(sign.duties("tile1")))
    assert first.load_ua > 600_000
    assert max(*totals_ua, first.load_ua + second.load_ua) <= 700_000


def test_the_pumps_rating_holds_while_a_chip_recovers(harness):
    front = harness(bus("front", "i2c") + ncp(flash_max_ma=100, torch_max_ma=100))
    totals_ua = watch_total_ua(front)
    front.set("panel", [255, 0])
    front.fault("panel", "failing")
    with pytest.raises(IoError):
        front.set("panel", [255, 255])
    front.fault("panel", "none")
    front.wait_for(lambda: front.currents("panel") == [25_000] * 4 + [100_000] * 4)
    assert max(totals_ua) <= 500_000


@pytest.mark.parametrize("new_level", [200, 201], ids=["falling", "rising"])
def test_chips_that_refuse_their_second_write_stay_within_the_budget(harness, new_level):
    """Each takes the write that lights its first output, but not the one that darkens its last."""
    sign = harness(bus(wiring="i2c", budget_ma=65) + lv(count=2, group_writes=False))
    sign.set("sign", ([0] * 23 + [200]) * 2)
    totals_ua = []

    def refuse_the_next_write(chip):
        totals_ua.append(sum(each.load_ua for each in sign.sim.chips.values()))
        if chip.outputs()[0].duty:
            sign.sim.faults[chip] = "failing"

    sign.on_store(refuse_the_next_write)
    with suppress(IoError):
        sign.set("sign", ([new_level] + [0] * 23) * 2)
    assert 60_000 < max(totals_ua) <= 65_000
