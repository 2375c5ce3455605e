"""busctl and the client against the real service, judged by the simulated outputs."""

import pytest

from support.boards import WIRINGS, bus, lv
from support.waiting import duties_of, wait_for

FRAME = [0, 1, 254, 255, *range(100, 120)]


@pytest.mark.parametrize("wiring", WIRINGS)
def test_every_lv_chip_on_each_of_its_protocols(serve, wiring):
    models = ["lv52511"] if wiring == "i2c" else ["lv52511", "lv5239"]
    chips = [lv(model, model=model, address=7 + n) for n, model in enumerate(models)]
    daemon = serve(bus(wiring=wiring, reset_gpio="GPIO17") + "".join(chips))
    for model in models:
        assert daemon.duties(model) == [0] * 24
        daemon.call(f"/chips/{model}", "Output.SetFrame", "aya{sv}", 24, *FRAME, 0)
        assert daemon.duties(model) == duties_of(FRAME)
        assert daemon.call(f"/chips/{model}", "Output.GetFrame") == FRAME
        daemon.client.set(f"{model}:rgb:indicator-8", "#ff8000")
        daemon.call(f"/chips/{model}", "Chip.Reset")
        assert daemon.duties(model) == duties_of([*FRAME[:21], 255, 128, 0])


def test_the_ncp5608(cabinet):
    cabinet.call("", "Manager.SetLeds", "a{say}a{sv}", 1, "panel:white:backlight", 1, 255, 0)
    assert cabinet.currents("panel") == [30_000] * 4 + [0] * 4
    cabinet.client.set("panel:white:flash", "50%")
    assert cabinet.currents("panel") == [30_000] * 4 + [10_000] * 4
    assert cabinet.get("/chips/panel", "Chip.Registers") == [0x9E, 10]
    cabinet.call("/chips/panel", "Flash.Strobe", "uu", 50_000, 1000)
    wait_for(lambda: cabinet.currents("panel")[4] == 10_000)
    assert cabinet.get("/chips/panel", "Flash.MaxMicroamp") == 50_000


def test_the_board_is_its_buses_in_name_order(cabinet):
    assert cabinet.get("", "Output.FrameSize") == 2 + 4 + 24 + 48
    cabinet.call("", "Output.SetFrame", "aya{sv}", 78, *range(78), 0)
    assert cabinet.duties("lamp") == [2, 4, 3, *[0] * 20, 5]
    assert cabinet.duties("bulbs") == [*range(6, 30)]
    assert cabinet.duties("tile1") == [*range(54, 78)]
    assert cabinet.call("/buses/sign", "Output.GetFrame") == [*range(30, 78)]
    status = ["rgb:status", "front", "lamp", ["red", "green", "blue"], ["R1", "B1", "G1"]]
    assert cabinet.call("", "Manager.ListLeds")[2] == status


def test_currents_and_pwm_period(cabinet):
    cabinet.call("/chips/bulbs", "Chip.SetCurrents", "au", 3, 7000, 11_000, 50_000)
    cabinet.call("/chips/bulbs", "Chip.SetPwmPeriod", "u", 4000)
    assert cabinet.currents("bulbs") == [6400, 10_150, 32_400] * 8
    assert cabinet.get("/chips/bulbs", "Chip.CurrentsMicroamp") == [6400, 10_150, 32_400]
    assert cabinet.get("/chips/bulbs", "Chip.PwmPeriodUs") == 4000
    assert cabinet.get("/chips/bulbs", "Chip.Registers")[:3] == [0x60, 1, 7]


def test_bad_calls_say_what_was_expected_and_change_nothing(cabinet):
    before = cabinet.client.simulated_outputs()
    good = ("rgb:status", 3, 9, 9, 9)
    set_leds = ("", "Manager.SetLeds", "a{say}a{sv}")
    for call, words in [
        (("/chips/tile0", "Output.SetFrame", "aya{sv}", 1, 9, 0), "tile0 takes 24 levels, not 1"),
        (("/chips/tile0", "Output.SetFrame", "ay", 1, 9), 'takes "aya{sv}"'),
        ((*set_leds, 2, *good, "amber:falt", 1, 9, 0), 'did you mean "amber:fault"?'),
        ((*set_leds, 2, *good, "amber:fault", 2, 9, 9, 0), "takes 1 level (amber), not 2"),
        ((*set_leds, 1, *good, 1, "speed", "u", 1), 'unknown option "speed"'),
        (("/chips/tile", "Chip.Reset"), "there is no object"),
        (("/chips/tile0", "Chip.Rest"), 'did you mean "Reset"?'),
        (("/chips/tile0", "Flash.Stop"), "has no io.lvsvc1.Flash"),
    ]:
        assert words in cabinet.refusal(*call)
    result = cabinet.busctl(
        "set-property", "/io/lvsvc1/buses/sign", "io.lvsvc1.Bus", "State", "s", ""
    )
    assert "read-only" in result.stderr
    assert cabinet.client.simulated_outputs() == before


def test_odd_names_are_escaped_in_paths(serve):
    daemon = serve(bus() + lv("left-é_1"))
    assert daemon.get("/chips/left_2d_c3_a9_1", "Chip.Name") == "left-é_1"
    daemon.client.set_frame("left-é_1", FRAME)
    assert daemon.duties("left-é_1") == duties_of(FRAME)
