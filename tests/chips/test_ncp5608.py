import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvsvc.errors import BusyError, InvalidArgsError
from support.boards import bus, ncp
from support.harness import Harness

FRONT = bus("front", "i2c")
STRONG = {"flash_max_ma": 100, "torch_max_ma": 100, "flash_max_ms": 10_000, "flash_rest_ms": 0}


def test_level_255_is_the_highest_steady_current(harness):
    front = harness(FRONT + ncp())
    front.set("panel", [255, 255])
    assert front.currents("panel") == [30_000] * 4 + [20_000] * 4
    front.set("panel", [1, 128])
    assert front.currents("panel") == [1000] * 4 + [10_000] * 4


def test_three_backlight_leds(harness):
    front = harness(FRONT + ncp(backlight_leds=3, backlight_iref_ohms=12_000))
    front.set("panel", [255, 0])
    assert front.currents("panel") == [15_500] * 3 + [0] * 5


def test_the_pump_stops_in_the_dark(harness):
    front = harness(FRONT + ncp(default_state="on"))
    assert front.currents("panel") == [30_000] * 4 + [0] * 4
    front.set("panel", [0, 0])
    assert not front.sim.chips["panel"].pump_running


def test_set_currents_rescales_the_levels(harness):
    front = harness(FRONT + ncp(max_current_ma=25))
    front.set("panel", [255, 255])
    front.on_chip("set_currents", "panel", [12_500, 3000])
    with pytest.raises(InvalidArgsError, match="backlight must be from 1 mA to 25 mA"):
        front.on_chip("set_currents", "panel", [26_000, 3000])
    assert front.currents("panel") == [12_000] * 4 + [3000] * 4


def test_a_strobe_ends_by_itself_and_gives_the_torch_back(harness):
    front, flash_ua = harness(FRONT + ncp(flash_rest_ms=600_000)), []
    front.set("panel", [0, 255])
    front.on_store(lambda chip: flash_ua.append(chip.outputs()[4].microamps))
    front.on_chip("strobe", "panel", 45_500, 20_000)
    front.wait_for(lambda: flash_ua == [45_000, 20_000])
    with pytest.raises(BusyError, match="must rest"):
        front.on_chip("strobe", "panel", 45_000, 20_000)


@pytest.mark.parametrize(
    ("microamps", "duration_us", "words"),
    [
        (50_001, 1000, "to 50 mA"),
        (999, 1000, "from 1 mA"),
        (1000, 200_001, "200000"),
        (1000, 0, "1 to"),
    ],
)
def test_strobes_beyond_the_limits_are_refused(harness, microamps, duration_us, words):
    front = harness(FRONT + ncp())
    with pytest.raises(InvalidArgsError, match=words):
        front.on_chip("strobe", "panel", microamps, duration_us)
    assert not front.sim.chips["panel"].pump_running


def test_the_backlight_yields_to_a_full_flash(harness):
    front = harness(FRONT + ncp(**STRONG))
    front.set("panel", [255, 0])
    front.on_chip("strobe", "panel", 100_000, 10_000_000)
    assert front.currents("panel") == [25_000] * 4 + [100_000] * 4
    assert front.engine.chips["panel"].limited
    with pytest.raises(BusyError, match="is lit"):
        front.on_chip("strobe", "panel", 100_000, 10_000_000)
    front.on_chip("stop_strobe", "panel")
    assert front.currents("panel") == [30_000] * 4 + [0] * 4


levels = st.sampled_from([0, 255]) | st.integers(0, 255)


@settings(max_examples=60)
@given(
    steps=st.lists(st.tuples(levels, levels) | st.sampled_from(["strobe", "stop", "reset"])),
    ohms=st.sampled_from([6000, 6200, 7500]),
)
def test_500_ma_hold_after_every_write(steps, ohms):
    states = []
    with Harness(FRONT + ncp(**STRONG, flash_iref_ohms=ohms)) as front:
        front.on_store(lambda chip: states.append([out.microamps for out in chip.outputs()]))
        for step in [(255, 255), *steps]:
            if step == "reset":
                front.run(front.engine.reset, [front.engine.chips["panel"]])
            elif step in ("strobe", "stop"):
                front.on_chip("stop_strobe", "panel")
                if step == "strobe":
                    front.on_chip("strobe", "panel", 100_000, 10_000_000)
            else:
                front.set("panel", step)
    assert 480_000 < max(map(sum, states)) <= 500_000
    assert all(state[0] <= 30_000 and state[4] <= 100_000 for state in states)


def test_set_currents_cannot_make_the_torch_as_strong_as_a_strobe(harness):
    front = harness(FRONT + ncp())
    front.set("panel", [0, 255])
    with pytest.raises(InvalidArgsError, match="torch must be from 1 mA to 20 mA"):
        front.on_chip("set_currents", "panel", [30_000, 21_000])
    assert front.currents("panel")[4:] == [20_000] * 4


def test_the_leds_rating_bounds_a_strobe_too(harness):
    front = harness(FRONT + ncp(**STRONG, max_current_ma=25))
    with pytest.raises(InvalidArgsError, match="to 25 mA"):
        front.on_chip("strobe", "panel", 26_000, 1000)
    assert not front.sim.chips["panel"].pump_running
