"""Gamma, balance, master brightness, and the supply and heat limits, after every byte."""

import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvsvc.errors import InvalidArgsError, IoError
from support.boards import bus, load, lv, ncp
from support.harness import Harness


def total_ua(sign):
    return sum(chip.load_ua for chip in sign.sim.chips.values())


def test_gamma_balance_and_master_are_rounded_once(harness):
    sign = harness(bus() + lv(gamma=2.2, white_balance=[1, 0.8, 0.6], color_order="bgr"))
    sign.run(sign.engine.set_brightness, 200)
    for level in range(0, 256, 5):
        sign.fill("tile", level)
        exact = [200 * (level / 255) ** 2.2 * part for part in (0.6, 0.8, 1)]
        assert sign.duties("tile")[:3] == [max(int(value + 0.5), level > 0) for value in exact]
    assert sign.engine.get_frame(sign.target("tile")) == b"\xff" * 24


def test_only_0_is_dark(harness):
    sign = harness(bus(wiring="i2c") + lv(gamma=5) + ncp(bus="sign", gamma=5))
    sign.run(sign.engine.set_brightness, 1)
    sign.fill("sign", 1)
    assert (sign.duties("tile"), sign.currents("panel")) == ([1] * 24, [1000] * 8)
    sign.run(sign.engine.set_brightness, 0)
    assert total_ua(sign) == 0


def test_the_budget_holds_from_the_first_write_and_keeps_the_hue():
    sign, peaks = Harness(bus(budget_ma=300) + lv(count=4, default_state="on")), []
    sign.on_store(lambda chip: peaks.append(total_ua(sign)))
    with sign:
        assert 290_000 < max(peaks) <= 300_000
        sign.set("sign", [240, 120, 0] * 24 + [0] * 24)
        red, green, blue = sign.duties("tile1")[:3]
        assert (abs(red - 2 * green) <= 1, blue) == (True, 0)
        assert 295_000 < total_ua(sign) <= 300_000
        assert [chip.limited for chip in sign.engine.chips.values()] == [True, True, True, False]
        sign.fill("sign", 10)
        assert sign.duties("tile0") == [10] * 24
        assert not sign.engine.chips["tile0"].limited


def test_open_drain_outputs_count_with_their_declared_current(harness):
    sign = harness(bus(budget_ma=240) + lv(output_mode="mixed", open_drain_ma=80))
    sign.set("tile", [0] * 18 + [255] * 6)
    assert sign.duties("tile")[18:] == [128] * 6


def test_a_budget_too_small_for_the_lowest_step_forces_darkness(harness):
    sign = harness(bus(budget_ma=1) + lv())
    sign.set("tile", [255, *[1] * 23])
    assert 0 < total_ua(sign) <= 1000


@pytest.mark.parametrize(
    ("ohms", "outputs", "level", "limited"),
    [
        # The LV5239TA's datasheet, at 85 °C and 4 V: 6 outputs at 20 mA, 24 at 4 mA, 24 at 20 %.
        (48_600, 6, 255, False),
        (243_000, 24, 255, False),
        (48_600, 24, 51, False),
        (48_600, 9, 255, True),
        (48_600, 24, 255, True),
    ],
)
def test_the_datasheets_85_degree_examples(harness, ohms, outputs, level, limited):
    sign = harness(bus() + lv(model="lv5239", iref_ohms=ohms, output_drop_v=4, ambient_c=85))
    sign.set("tile", [level] * outputs + [0] * (24 - outputs))
    watts = total_ua(sign) / 1e6 * 4
    assert sign.engine.chips["tile"].limited == limited
    assert watts <= 0.65
    assert watts > 0.64 if limited else sign.duties("tile")[0] == level + (level == 255)


def test_the_others_yield_to_a_strobe(harness):
    board = bus("front", "i2c", budget_ma=300) + ncp(flash_max_ma=100, flash_max_ms=10_000)
    front = harness(board + lv(bus="front", default_state="on"))
    with pytest.raises(InvalidArgsError, match="budget is 300 mA"):
        front.on_chip("strobe", "panel", 80_000, 1000)
    front.on_chip("strobe", "panel", 50_000, 10_000_000)
    assert front.currents("panel")[4] == 50_000
    assert 295_000 < total_ua(front) <= 300_000


def test_a_budget_that_a_reload_brings(harness):
    sign = harness(bus() + lv(count=2, default_state="on"))
    sign.run(sign.runner.apply, load(bus(budget_ma=200) + lv(count=2, default_state="on")))
    assert 195_000 < total_ua(sign) <= 200_000


level = st.sampled_from([0, 255]) | st.integers(0, 255)
chip_frame = st.lists(level, min_size=3, max_size=3).map(lambda rgb: rgb * 8) | st.lists(
    level, min_size=24, max_size=24
)
step = st.one_of(
    st.tuples(st.just("frame"), st.lists(chip_frame, min_size=3, max_size=3), level),
    st.tuples(st.just("currents"), st.sampled_from([1000, 10_000, 26_000])),
    st.tuples(
        st.just("fault"),
        st.sampled_from(["front", "tile0", "tile2", "panel"]),
        st.sampled_from(["none", "failing"]),
    ),
)


@pytest.mark.slow
@settings(max_examples=150)
@given(steps=st.lists(step, min_size=2, max_size=12))
def test_both_limits_hold_after_every_byte(steps):
    board = bus("front", "i2c", budget_ma=500) + ncp()
    peaks = []
    with Harness(board + lv(bus="front", count=3, output_drop_v=8, ambient_c=85)) as front:
        front.on_store(lambda chip: peaks.append((total_ua(front), chip.load_ua)))
        for kind, *values in [("frame", [[255] * 24, [0] * 24, [9] * 24], 255), *steps]:
            with suppress(IoError):
                if kind == "frame":
                    front.set("front", [values[1]] * 2 + [v for chip in values[0] for v in chip])
                elif kind == "currents":
                    front.on_chip("set_currents", "tile0", values)
                else:
                    front.fault(*values)
    assert max(total for total, _ in peaks) <= 500_000
    assert max(own for _, own in peaks) <= 4.15 * 65 / 125 / 8 * 1e6


def test_under_a_tight_budget_most_chips_are_written_once(harness):
    sign, rng, frame_count = harness(bus(budget_ma=2000) + lv(count=20)), random.Random(1), 12
    before = sign.engine.buses["sign"].statistics["bits"]
    for _ in range(frame_count):
        sign.set("sign", [rng.randint(100, 200) for _ in range(20 * 24)])
    assert 1_990_000 < total_ua(sign) <= 2_000_000
    bits = sign.engine.buses["sign"].statistics["bits"] - before
    assert bits < 1.3 * frame_count * 20 * (28 + 9 * 24)


@pytest.mark.parametrize("refresh_ms", [0, 1])
def test_a_chip_takes_only_the_room_that_others_have_made(harness, refresh_ms):
    sign, peaks = harness(bus(budget_ma=500, refresh_ms=refresh_ms) + lv(count=3)), []
    sign.on_store(lambda chip: peaks.append(total_ua(sign)))
    rng, chips = random.Random(1), [[255] * 12 + [0] * 12 for _ in range(3)]
    for _ in range(60):
        # Some chips change a little, and some move all their light to their other end.
        for levels in chips:
            if rng.random() < 0.4:
                levels.reverse()
            levels[11:13] = rng.randint(0, 255), rng.randint(0, 255)
        sign.set("sign", [level for levels in chips for level in levels])
    assert 490_000 < max(peaks) <= 500_000


def test_a_chip_that_refuses_to_fall_makes_no_room_for_the_next(harness):
    front, peaks = harness(bus("front", "i2c", budget_ma=320) + lv(bus="front", count=2)), []
    front.set("front", [255] * 6 + [0] * 36 + [255] * 6)
    front.fault("tile0", "failing")
    front.on_store(lambda chip: peaks.append(total_ua(front)))
    with pytest.raises(IoError):
        front.set("front", [0] * 24 + [255] * 6 + [0] * 18)
    assert front.duties("tile1")[-1] == 0
    assert max(peaks) <= 320_000
