"""A valid board stays valid. Where it would pass a rating, it is limited and gets a warning."""

import pytest

from lvsvc.chips import make_driver
from lvsvc.chips.cautions import warnings_of
from lvsvc.state.records import restore_settings
from support.boards import CABINET, bus, led, load, lv, ncp
from support.harness import Harness

LV5239 = {"model": "lv5239", "iref_ohms": 30_000}
OPEN_DRAIN = LV5239 | {"output_mode": "open-drain", "open_drain_ma": 100}
FRONT = bus("front", "i2c")
MOST_ON_OHMS = 20


def watts(chip, drops_v):
    outputs = zip(chip.outputs(), drops_v, strict=True)
    return sum(out.duty / 256 * out.microamps / 1e6 * volts for out, volts in outputs)


@pytest.mark.parametrize(
    ("keys", "drops_v", "allowed_w"),
    [
        ({}, [0.1 * MOST_ON_OHMS] * 24, 1.25),
        ({"output_drop_v": 0.01, "ambient_c": -25}, [0.1 * MOST_ON_OHMS] * 24, 1.25),
        ({"output_drop_v": 3, "ambient_c": 85}, [3] * 24, 0.65),
        ({"output_mode": "mixed"}, [0.5] * 18 + [0.1 * MOST_ON_OHMS] * 6, 1.25),
        (
            {"model": "lv52511", "open_drain_ma": 80, "output_drop_v": 1, "ambient_c": 85},
            [1.6] * 24,
            2.158,
        ),
    ],
)
def test_open_drain_outputs_heat_the_chip_by_their_resistance(keys, drops_v, allowed_w):
    sign, seen_w = Harness(bus() + lv(**OPEN_DRAIN | keys, default_state="on")), []
    sign.on_store(lambda chip: seen_w.append(watts(chip, drops_v)))
    with sign:
        assert sign.engine.chips["tile"].limited
        assert seen_w[-1] > 0.97 * allowed_w
        for frame in [0] * 12 + [255] * 12, [255] * 12 + [0] * 12, [255] + [0] * 23:
            sign.set("tile", frame)
        assert sign.duties("tile")[0] == 256
    assert max(seen_w) <= allowed_w


def test_the_heat_limit_holds_for_currents_that_a_client_raises(harness):
    sign = harness(bus() + lv(**LV5239, current_ma=7, output_drop_v=2, ambient_c=25))
    sign.fill("tile", 255)
    assert sign.duties("tile") == [256] * 24
    sign.on_chip("set_currents", "tile", [33_000])
    assert 1.2 < watts(sign.sim.chips["tile"], [2] * 24) <= 1.25


@pytest.mark.parametrize(
    "board",
    [
        CABINET,
        bus() + lv(output_drop_v=1.2, ambient_c=60),
        bus() + lv(**OPEN_DRAIN | {"open_drain_ma": 50}),
        bus() + lv(**OPEN_DRAIN) + led("a"),
        FRONT + ncp(output_drop_v=1, ambient_c=60),
    ],
    ids=range(5),
)
def test_a_chip_that_cannot_overheat_gets_no_allowance_and_no_warning(board):
    board = load(board)
    assert not any(make_driver(c).core.allowance_ua for each in board.buses for c in each.chips)
    assert warnings_of(board) == []


@pytest.mark.parametrize(
    ("keys", "rating_ua", "safe_ua"),
    [
        # Each has a step at its very rating, or just under it.
        ({"iref_ohms": 23_200}, 30_000, 28_125),
        ({"iref_ohms": 11_600, "svcc_v": 5}, 60_000, 56_250),
        ({"iref_ohms": 11_600, "svcc_v": 4.9}, 30_000, 28_125),
        (LV5239 | {"iref_ohms": 19_440}, 50_000, 44_213),
        # 46.6 mA and 7.4 % are just too much, and so are 28.32 mA and 6 %.
        (LV5239 | {"iref_ohms": 20_858}, 50_000, 41_207),
        ({"iref_ohms": 24_576}, 30_000, 27_435),
    ],
)
def test_the_tolerance_fits_under_the_rating_however_a_current_is_set(keys, rating_ua, safe_ua):
    for asked in {}, {"current_ma": rating_ua / 1000}:
        sign, seen_ua = Harness(bus() + lv(**keys | asked)), []
        sign.on_store(lambda chip, seen=seen_ua: seen.extend(o.microamps for o in chip.outputs()))
        with sign:
            driver = sign.engine.chips["tile"].driver
            assert sign.currents("tile") == [safe_ua] * 24
            sign.on_chip("set_currents", "tile", [15_000])
            sign.on_chip("set_currents", "tile", [rating_ua])
            assert (sign.currents("tile"), driver.currents_ua) == ([safe_ua] * 24, (safe_ua,) * 3)
        assert max(seen_ua) == safe_ua
        assert [warning.key for warning in warnings_of(sign.board)] == ["current-ma"]


@pytest.mark.parametrize(
    ("saved_ua", "expected_ua"),
    [([30_000, 15_000, 30_000], [28_125, 15_000, 28_125]), ([30_001] * 3, [7500] * 3)],
)
def test_saved_currents_are_limited_like_new_ones(harness, saved_ua, expected_ua):
    sign = harness(bus() + lv(iref_ohms=23_200, current_ma=7.5))
    restore_settings(sign.engine.chips["tile"].driver, {"currents_microamp": saved_ua})
    sign.fill("tile", 1)
    assert sign.currents("tile") == expected_ua * 8


@pytest.mark.parametrize(
    ("ambient_c", "allowed_w"), [(85, 0.25), (45, 0.5), (25, 0.625), (-40, 0.625)]
)
def test_the_heat_limit_of_a_charge_pump(harness, ambient_c, allowed_w):
    front, seen_w = harness(FRONT + ncp(torch_max_ma=50, output_drop_v=2, ambient_c=ambient_c)), []
    front.on_store(lambda chip: seen_w.append(watts(chip, [2] * 8)))
    for frame in [255, 0], [0, 255], [255, 0], [255, 255]:
        front.set("panel", frame)
    assert front.engine.chips["panel"].limited
    assert allowed_w - 0.02 < seen_w[-1] <= max(seen_w) <= allowed_w


@pytest.mark.parametrize("frame", [[255, 0], [255, 255]])
def test_the_heat_limit_neither_dims_a_strobe_nor_blinks_the_backlight(harness, frame):
    keys = {"flash_max_ma": 90, "flash_max_ms": 10_000, "output_drop_v": 2, "ambient_c": 85}
    front, backlight_ua = harness(FRONT + ncp(**keys)), set()
    front.set("panel", frame)
    before = front.currents("panel")
    front.on_store(lambda chip: backlight_ua.add(chip.outputs()[0].microamps))
    front.on_chip("strobe", "panel", 90_000, 10_000_000)
    front.set("panel", frame)
    assert front.currents("panel") == before[:4] + [90_000] * 4
    front.on_chip("stop_strobe", "panel")
    assert (front.currents("panel"), backlight_ua) == (before, {before[0]})


@pytest.mark.parametrize(
    ("board", "key", "words"),
    [
        (bus() + lv(**OPEN_DRAIN), "open-drain-ma", "4.80 W of an allowed 1.25 W"),
        (bus() + lv(**OPEN_DRAIN, output_drop_v=0.1, ambient_c=25), "output-drop-v", "least 2,"),
        (bus() + lv(iref_ohms=23_200, count=3), "current-ma", "chip tile0 and 2 more"),
        (bus() + lv(iref_ohms=23_200), "current-ma", "30 mA may be 31.8 mA"),
        (bus() + lv(iref_ohms=[27_000, 23_200, 27_000]), "iref-ohms", "no register can lower"),
        (FRONT + ncp(torch_max_ma=50), "output-drop-v", "likely to overheat"),
        (FRONT + ncp(flash_max_ma=100, flash_rest_ms=0), "flash-rest-ms", "average 400 mA"),
    ],
    ids=range(7),
)
def test_one_trouble_gives_one_warning(board, key, words):
    [warning] = warnings_of(load(board))
    assert warning.key == key
    assert words in str(warning)


@pytest.mark.parametrize(
    "board",
    [
        bus() + lv(**OPEN_DRAIN, output_drop_v=2, ambient_c=25),
        bus() + lv(iref_ohms=23_200, current_ma=28.125),
        FRONT + ncp(torch_max_ma=50, output_drop_v=1.8, ambient_c=60),
    ],
    ids=range(3),
)
def test_the_remedy_ends_a_warning(board):
    assert warnings_of(load(board)) == []


def test_a_guess_at_the_heat_dims_nothing(harness):
    front = harness(FRONT + ncp(flash_max_ma=90, torch_max_ma=90))
    front.set("panel", [255, 255])
    assert front.currents("panel") == [30_000] * 4 + [90_000] * 4


def test_the_service_logs_each_warning_once(serve):
    board = bus() + lv(**OPEN_DRAIN, count=2)
    daemon = serve(board)
    assert daemon.log.count("chip tile0 and 1 more: open-drain-ma") == 1
    daemon.client.reload()
    daemon.config.write_text(board + lv("strong", address=5, iref_ohms=23_200))
    daemon.client.reload()
    daemon.client.reload()
    assert (daemon.log.count("open-drain-ma"), daemon.log.count("chip strong: current")) == (1, 1)
