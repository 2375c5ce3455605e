import pytest

from lvsvc.errors import InvalidArgsError, NotSupportedError
from support.boards import bus, led, lv
from support.waiting import duties_of

LV5239 = {"model": "lv5239", "iref_ohms": 30_000}


@pytest.mark.parametrize(
    ("keys", "expected_ua"),
    [
        ({}, [25_778] * 3),
        ({"current_ma": 20}, [19_333] * 3),
        ({"current_ma": [1, 10, 20], "color_order": "grb"}, [9667, 806, 19_333]),
        ({"max_current_ma": 10}, [9667] * 3),
        ({"iref_ohms": 11_000}, [27_682] * 3),
        ({"iref_ohms": 11_000, "svcc_v": 5}, [55_364] * 3),
        ({"iref_ohms": [27_000, 30_000, 60_000]}, [25_778, 23_200, 11_600]),
        (LV5239, [32_400] * 3),
        (LV5239 | {"current_ma": [6.4, 14, 25]}, [6400, 13_900, 24_900]),
        (LV5239 | {"iref_ohms": 15_000}, [42_300] * 3),
        ({"output_mode": "open-drain", "open_drain_ma": 70}, [70_000] * 3),
    ],
)
def test_currents_on_the_pins(harness, keys, expected_ua):
    sign = harness(bus() + lv(**keys))
    assert sign.currents("tile") == expected_ua * 8
    order = keys.get("color_order", "rgb")
    reported_ua = tuple(expected_ua[order.index(color)] for color in "rgb")
    assert sign.engine.chips["tile"].driver.currents_ua == reported_ua


def test_mixed_mode_makes_the_last_two_leds_open_drain(harness):
    sign = harness(bus() + lv(output_mode="mixed", open_drain_ma=50))
    assert sign.currents("tile") == [25_778] * 18 + [50_000] * 6


def test_pwm_period_and_red_current_keep_each_other(harness):
    sign = harness(bus() + lv(**LV5239, pwm_period_us=2000))
    chip = sign.sim.chips["tile"]
    sign.on_chip("set_currents", "tile", [10_150, 6400, 14_000])
    assert (chip.pwm_period_us, sign.currents("tile")[:3]) == (2000, [10_150, 6400, 13_900])
    sign.on_chip("set_pwm_period", "tile", 8000)
    assert (chip.pwm_period_us, sign.currents("tile")[:3]) == (8000, [10_150, 6400, 13_900])


@pytest.mark.parametrize(
    ("keys", "method", "value", "error", "words"),
    [
        ({"max_current_ma": 20}, "set_currents", [5000, 5000, 20_001], InvalidArgsError, "blue"),
        ({"iref_ohms": 11_000}, "set_currents", [30_001], InvalidArgsError, "to 30 mA"),
        ({}, "set_currents", [805], InvalidArgsError, "from 0.806 mA"),
        ({}, "set_currents", [5000, 5000], InvalidArgsError, "or three"),
        ({"iref_ohms": [27_000] * 3}, "set_currents", [5000], NotSupportedError, "resistors"),
        ({}, "set_pwm_period", 1000, NotSupportedError, "fixed"),
        (LV5239, "set_pwm_period", 16_000, InvalidArgsError, "4000 or 8000"),
    ],
)
def test_refused_settings_change_nothing(harness, keys, method, value, error, words):
    sign = harness(bus() + lv(**keys))
    before = bytes(sign.sim.chips["tile"].registers)
    with pytest.raises(error, match=words):
        sign.on_chip(method, "tile", value)
    sign.fill("tile", 0)
    assert sign.sim.chips["tile"].registers == before


def test_frames_follow_the_leds_however_they_are_wired(harness):
    rgbw = {"white": "R8", "blue": "R2", "red": "B2", "green": "G2"}
    sign = harness(
        bus()
        + lv("last", address=9, color_order="bgr")
        + lv(default_state="on")
        + led("rgbw", outputs=rgbw)
        + led("amber", outputs={"amber": "R1"})
    )
    sign.set("sign", [1, 2, 3, 4, 5, *[6, 7, 8] * 8])
    assert sign.duties("tile") == [5, 0, 0, 3, 2, 1, *[0] * 15, 4, 0, 0]
    assert sign.duties("last") == [8, 7, 6] * 8


@pytest.mark.parametrize(
    ("wiring", "model", "count"),
    [("2-wire", "lv52511", 56), ("3-wire", "lv5239", 32), ("i2c", "lv52511", 48)],
)
def test_a_full_bus(harness, wiring, model, count):
    sign = harness(bus(wiring=wiring) + lv(model=model, count=count))
    frame = [index * 7 % 256 for index in range(24 * count)]
    sign.set("sign", frame)
    assert [duty for n in range(count) for duty in sign.duties(f"tile{n}")] == duties_of(frame)


def test_both_kinds_share_a_bus(harness):
    sign = harness(bus() + lv() + lv("old", model="lv5239", address=1))
    sign.fill("sign", 9)
    assert sign.duties("tile") == sign.duties("old") == [9] * 24
