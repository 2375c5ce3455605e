"""A changed board, as the chips see it."""

import asyncio
import threading

import pytest

from lvsvc.errors import Error
from lvsvc.mixer.layers import Options
from support.boards import bus, led, load, lv, ncp

SIGN = bus(reset_gpio="RST")


def apply(sign, text):
    """Returns the chips that were written to, with the duties after each byte."""
    board, written = load(text), {}
    names = {chip: name for name, chip in sign.sim.chips.items()}
    sign.sim.wire_up(board)
    names |= {chip: name for name, chip in sign.sim.chips.items()}
    sign.sim.events.clear()
    sign.on_store(lambda chip: written.setdefault(names[chip], set()).add(chip.outputs()[0].duty))
    sign.run(sign.runner.apply, board)
    return written


@pytest.fixture
def sign(harness):
    sign = harness(SIGN + lv(address=5))
    sign.fill("tile", 9)
    return sign


def test_a_new_chip_touches_no_other_and_pulses_no_shared_line(sign):
    sign.on_chip("set_currents", "tile", [1000])
    assert set(apply(sign, SIGN + lv(address=5) + lv("first", default_state="on"))) == {"first"}
    assert (sign.sim.events, sign.duties("first")) == ([], [256] * 24)
    sign.set("sign", [1] * 24 + [2] * 24)
    assert (sign.duties("tile"), sign.currents("tile")) == ([2] * 24, [806] * 24)


def test_a_changed_chip_keeps_its_levels_without_a_blink(sign):
    assert apply(sign, SIGN + lv(address=5, current_ma=1)) == {"tile": {9}}
    assert sign.currents("tile") == [806] * 24


def test_a_new_supply_line_initialises_the_chips(sign):
    sign.sim.chips["tile"].clear()
    apply(sign, bus(reset_gpio="RST", supply_gpio="EN") + lv(address=5))
    assert (sign.duties("tile"), sign.currents("tile")) == ([9] * 24, [25_778] * 24)


@pytest.mark.parametrize("keys", [{"speed_hz": 9000}, {"reset_pulse_us": 5}])
def test_new_timing_does_not_blink(sign, keys):
    assert apply(sign, bus(reset_gpio="RST", **keys) + lv(address=5)) in ({}, {"tile": {9}})
    sign.fill("tile", 3)
    assert sign.duties("tile") == [3] * 24


@pytest.mark.parametrize("rest", [SIGN, SIGN + lv(address=6), bus("other") + lv(bus="other")])
def test_a_chip_that_leaves_is_dark(sign, rest):
    old = sign.sim.chips["tile"]
    apply(sign, rest)
    assert old.load_ua == 0
    assert "tile" not in sign.sim.chips or sign.duties("tile") == [9] * 24


def test_outputs_that_lose_their_led_go_dark(sign):
    apply(sign, SIGN + lv(address=5) + led("tile:rgb:indicator-1"))
    assert sign.duties("tile") == [9] * 3 + [0] * 21


def test_a_reload_does_not_stretch_a_strobe_or_shorten_its_rest(harness):
    keys = {"flash_max_ms": 10_000, "flash_rest_ms": 600_000}
    front = harness(bus("front", "i2c") + ncp(**keys))
    front.on_chip("strobe", "panel", 40_000, 10_000_000)
    apply(front, bus("front", "i2c") + ncp(**keys) + lv(bus="front", reset_gpio="SLOW"))
    assert front.currents("panel") == [0] * 8
    with pytest.raises(Exception, match="must rest"):
        front.on_chip("strobe", "panel", 1000, 1000)


def test_an_led_can_outlast_its_bus(harness):
    sign = harness(bus() + lv() + led("a", on_exit="hold") + led("b", outputs={"red": "R2"}))
    sign.fill("tile", 9)
    sign.run(sign.runner.stop)
    assert sign.duties("tile")[:4] == [9, 9, 9, 0]


def test_a_reset_during_a_reload_that_adds_a_bus(sign):
    board = load(
        SIGN
        + lv(address=5, current_ma=1)
        + bus("new", "i2c", reset_gpio="RST")
        + lv("more", bus="new")
    )
    sign.sim.wire_up(board)
    busy = threading.Event()

    async def both():
        sign.engine.buses["sign"].controller.submit(busy.wait)
        applying = asyncio.create_task(sign.runner.apply(board))
        while "new" not in sign.engine.buses:
            await asyncio.sleep(0)
        resetting = sign.engine.reset(list(sign.engine.chips.values()))
        busy.set()
        await asyncio.gather(applying, resetting)

    sign.run(both)
    assert (sign.duties("tile"), sign.currents("more")[0]) == ([9] * 24, 25_778)


def test_an_led_whose_colours_change_keeps_its_default_trigger(harness):
    sign = harness(SIGN + lv() + led("a", default_trigger="default-on"))
    apply(sign, SIGN + lv() + led("a", outputs={"white": "G1"}, default_trigger="default-on"))
    assert (sign.duties("tile")[:3], sign.engine.leds["a"].trigger.name) == (
        [0, 256, 0],
        "default-on",
    )


def test_fades_layers_and_a_shot_go_on_through_a_reload(harness):
    hour_ms, leds = 3_600_000, led("a", outputs={"red": "R1"}) + led("b", outputs={"red": "G1"})
    sign = harness(SIGN + lv() + leds)
    sign.run(sign.engine.set_leds, {"a": b"\5"})
    sign.run(sign.engine.set_leds, {"a": b"\xff"}, Options("slow", 3, fade_ms=9 * hour_ms))
    sign.run(sign.engine.set_trigger, ["b"], "oneshot", {"delay_on": hour_ms, "shot": True})
    apply(sign, SIGN + lv(current_ma=1) + leds)
    assert sign.duties("tile")[:2] == [5, 256]
    assert [(layer.name, layer.priority) for layer in sign.engine.layers()[:1]] == [("slow", 3)]


def test_a_reload_that_gets_no_thread_changes_nothing(sign, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    board = SIGN + lv(address=5, current_ma=1) + bus("new", "i2c") + lv("more", bus="new")
    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        with pytest.raises(Error, match="new thread"):
            apply(sign, board)
    sign.fill("tile", 3)
    assert (list(sign.engine.buses), sign.currents("tile")[0]) == (["sign"], 25_778)
    apply(sign, board)
    assert (sign.engine.chips["more"].state, sign.currents("tile")[0]) == ("online", 806)
