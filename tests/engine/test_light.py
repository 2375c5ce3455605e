"""The light that the service reports, against what the simulated chips make of the wire."""

import random
import threading

import pytest

from lvsvc.errors import IoError
from support.boards import bus, led, lv, ncp, table

FRONT = bus("front", "i2c") + ncp(flash_max_ms=10_000) + lv(bus="front")


def light(sign, name):
    return list(sign.engine.get_light(sign.target(name)))


def simulated(sign, chip, full_ua):
    return [65535 * o.duty / 256 * o.microamps / full_ua for o in sign.sim.chips[chip].outputs()]


@pytest.mark.parametrize(
    "board",
    [
        bus() + lv(),
        bus() + lv(gamma=2.2, white_balance=[1, 0.7, 0.5]),
        bus(budget_ma=60) + lv(),
        bus() + lv(model="lv5239", iref_ohms=30_000, pwm_period_us=2000),
    ],
    ids=["plain", "gamma-and-balance", "budget", "lv5239"],
)
def test_the_light_is_what_the_chips_were_told(harness, board):
    sign = harness(board)
    full_ua = sign.engine.chips["tile"].driver.currents_ua[0]
    for master in 255, 100, 1:
        sign.run(sign.engine.set_brightness, master)
        sign.set("tile", b"\0\xff\1" + random.Random(master).randbytes(21))
        assert light(sign, "tile") == pytest.approx(simulated(sign, "tile", full_ua), abs=1)
        assert light(sign, "tile")[1] > 0
    sign.run(sign.engine.set_brightness, 0)
    assert light(sign, "tile") == [0] * 24


@pytest.mark.parametrize(
    ("keys", "code", "parts"),
    [
        ({}, 7, [8 / 32] * 24),
        ({"model": "lv5239", "iref_ohms": 30_000, "pwm_period_us": 2000}, 0x40, [6.4 / 32.4] * 24),
        ({"output_mode": "mixed", "open_drain_ma": 20}, 15, [0.5] * 18 + [1] * 6),
        ({"iref_ohms": [27_000] * 3}, 0, [1] * 24),
    ],
    ids=["lv52511", "lv5239", "open-drain", "three-resistors"],
)
def test_a_current_code_below_full_scale_counts(harness, keys, code, parts):
    sign = harness(bus() + lv(**keys))
    sign.fill("tile", 128)
    core = sign.engine.chips["tile"].driver.core
    core._c.shadow[0:3] = [code] * 3
    assert light(sign, "tile") == pytest.approx([65535 / 2 * part for part in parts], abs=1)


def test_a_group_has_its_own_order_across_buses(harness):
    swapped = led("status", "lamp", {"red": "B2", "green": "R1", "blue": "G5"})
    group = table("group", "mixed", leds=["tile:rgb:indicator-8", "status", "tile:rgb:indicator-1"])
    sign = harness(bus() + lv() + bus("front", "i2c") + lv("lamp", bus="front") + swapped + group)
    target = sign.engine.groups["mixed"].target
    sign.run(sign.engine.set_frame, target, bytes(range(1, 10)))
    assert list(sign.engine.get_light(target)) == [256 * level for level in range(1, 10)]


def test_a_backlight_has_few_steps_and_a_strobe_is_full_light(harness):
    front = harness(FRONT)
    front.set("panel", [100, 0])
    assert front.currents("panel")[0] == 12_000
    assert light(front, "panel") == [65535 * 12 // 30, 0]
    front.on_chip("strobe", "panel", 50_000, 10_000_000)
    assert light(front, "panel")[1] == 65535
    front.on_chip("stop_strobe", "panel")
    assert light(front, "panel")[1] == 0


@pytest.mark.parametrize(("name", "fault"), [("tile", "failing"), ("front", "absent")])
def test_a_chip_that_cannot_be_written_gives_zeros(harness, name, fault):
    front = harness(FRONT)
    front.fill("front", 255)
    front.fault(name, fault)
    with pytest.raises(IoError):
        front.fill("tile", 64)
    assert light(front, "tile") == [0] * 24
    assert light(front, "panel")[0] == (65535 if name == "tile" else 0)
    front.fault(name, "none")
    front.wait_for(lambda: light(front, "tile") == [16384] * 24)


def test_a_bus_in_mid_write_gives_its_last_frame_at_once(harness):
    sign, reached, go_on = harness(bus() + lv()), threading.Event(), threading.Event()
    sign.fill("tile", 255)
    sign.on_store(lambda chip: (reached.set(), go_on.wait()))
    try:
        sign.run(lambda: [sign.engine.set_frame(sign.target("tile"), bytes(24))])
        reached.wait()
        assert light(sign, "tile") == [65535] * 24
    finally:
        go_on.set()
    sign.wait_for(lambda: light(sign, "tile") == [0] * 24)
