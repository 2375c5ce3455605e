import pytest

from support.boards import bus, led, load, lv, ncp, problems

FRONT = bus("front", "i2c")

CASES = [
    (bus(protocol=None), "bus.sign.protocol", "missing"),
    (bus(protocol="spi"), "bus.sign.protocol", '"2-wire", "3-wire" or "i2c"'),
    (bus(sped_hz=1), "bus.sign.sped-hz", 'did you mean "speed-hz"?'),
    (bus(speed_hz=5_000_001), "bus.sign.speed-hz", "to 5000000"),
    (bus(speed_hz="5MHz"), "bus.sign.speed-hz", "without quotes or a unit"),
    (bus(refresh_ms=True), "bus.sign.refresh-ms", "true is not valid"),
    (bus(device=None), "bus.sign.device", "bit-bang"),
    (bus(device="spidev0.0"), "bus.sign.device", "full path"),
    (bus(sclk_gpio="A"), "bus.sign.sclk-gpio", "not both"),
    (bus(wiring="3-wire-gpio", sden_gpio=None), "bus.sign.sden-gpio", "missing"),
    (bus(wiring="2-wire-gpio", reset_gpio="GPIO5"), "bus.sign.reset-gpio", "is also"),
    (bus(reset_gpio=17), "bus.sign.reset-gpio", "line name"),
    (bus(reset_gpio="R", reset_wait_us=100), "bus.sign.reset-wait-us", "from 101"),
    (bus(reset_active="high"), "bus.sign.reset-active", "no effect"),
    (bus() + bus("b", "3-wire", device="/dev/spidev0.1"), "bus.b.device", "no chip select"),
    (bus() + bus("b"), "bus.b.device", "uses it too"),
    (
        bus(reset_gpio="R") + bus("b", "i2c", reset_gpio="R", reset_active="high"),
        "bus.b.reset-gpio",
        "another polarity",
    ),
    (bus() + lv(bus="sing"), "chip.tile.bus", 'did you mean "sign"?'),
    (bus() + lv(model="lv5238"), "chip.tile.model", "lv5239"),
    (bus() + lv(address=56), "chip.tile.address", "0 to 55"),
    (bus() + lv(address=32, model="lv5239"), "chip.tile.address", "0 to 31"),
    (bus() + lv(address=0x81), "chip.tile.address", "even"),
    (bus(wiring="i2c") + lv(count=49), "chip.tile.count", "at most 48"),
    (bus(wiring="i2c") + lv(model="lv5239"), "chip.tile.bus", "does not speak i2c"),
    (bus() + lv(count=2) + lv("b", address=0x41), "chip.b.address", "both at 0x41"),
    (bus() + lv(count=2) + lv("tile1", address=5), "chip.tile1", "clashes"),
    (bus() + lv(iref_ohms=10_000), "chip.tile.iref-ohms", "from 10001"),
    (bus() + lv(iref_ohms=[12_000] * 3), "chip.tile.iref-ohms", "58 mA, above"),
    (bus() + lv(current_ma=31), "chip.tile.current-ma", "svcc-v"),
    (bus() + lv(current_ma=21, max_current_ma=20), "chip.tile.current-ma", "max-current-ma"),
    (bus() + lv(current_ma=0.5), "chip.tile.current-ma", "at least 0.806 mA"),
    (bus() + lv(model="lv5239", max_current_ma=5), "chip.tile.iref-ohms", "lowest step"),
    (bus() + lv(output_mode="mixed"), "chip.tile.open-drain-ma", "missing"),
    (bus() + lv(output_mode="mixed", open_drain_ma=81), "chip.tile.open-drain-ma", "80 mA"),
    (
        bus() + lv(model="lv5239", output_mode="mixed", open_drain_ma=101),
        "chip.tile.open-drain-ma",
        "100 mA",
    ),
    (
        bus() + lv(output_mode="mixed", open_drain_ma=21, max_current_ma=20),
        "chip.tile.open-drain-ma",
        "max-current-ma",
    ),
    (bus() + lv(current_ma=31, max_current_ma=40), "chip.tile.current-ma", "rating of 30 mA"),
    (bus() + lv(iref_ohms=[27_000, 20_000, 27_000]), "chip.tile.iref-ohms", "34.8 mA, above"),
    (bus() + lv(output_drop_v=0.6, ambient_c=60), "chip.tile.output-drop-v", "from 0.7"),
    (FRONT + ncp(output_drop_v=0.2, ambient_c=60), "chip.panel.output-drop-v", "from 0.3"),
    (FRONT + ncp(output_drop_v=1), "chip.panel.ambient-c", "needs both"),
    (bus() + lv(pwm_period_us=500), "chip.tile.pwm-period-us", "fixed"),
    (bus() + lv(flash_max_ma=5), "chip.tile.flash-max-ma", "does not apply"),
    (bus() + lv(ambient_c=60), "chip.tile.output-drop-v", "needs both"),
    (bus() + lv(white_balance=[1, 1.2, 1]), "chip.tile.white-balance", "to 1"),
    (bus() + lv() + led("a", default_trigger="mmc0"), "led.a.default-trigger", "heartbeat"),
    (bus() + lv() + led("a", trigger_pattern=[1, 2]), "led.a.trigger-pattern", "needs the timer"),
    (
        bus() + lv() + led("a", default_trigger="pattern", trigger_pattern=[1, 2]),
        "led.a.trigger-pattern",
        "pairs",
    ),
    (bus() + lv("a/b"), 'chip."a/b"', "no slash"),
    (bus("front", "i2c", speed_hz=1_000_000) + ncp(), "chip.panel.bus", "400000 or less"),
    (FRONT + ncp(flash_iref_ohms=5999), "chip.panel.flash-iref-ohms", "6000 to 600000"),
    (FRONT + ncp(flash_max_ma=101), "chip.panel.flash-max-ma", "at most 100 mA"),
    (FRONT + ncp(torch_max_ma=60), "chip.panel.torch-max-ma", "flash's limit"),
    (FRONT + ncp(reset_gpio="R"), "chip.panel.reset-gpio", "does not apply"),
    (bus() + lv() + led("a", outputs={"red": "R9"}), "led.a.outputs", 'no output "R9"'),
    (bus() + lv() + led("a", outputs={"gren": "R1"}), "led.a.outputs", 'mean "green"'),
    (bus() + lv() + led("a") + led("b", outputs={"red": "R1"}), "led.b.outputs", "led.a"),
    (bus() + lv() + led("x" * 64), "led." + "x" * 64, "63 bytes"),
    (bus() + "[chips.a]\n", "chips", 'did you mean "chip"?'),
    (bus() + "speed-hz = 5 MHz\n", "line 6", "not valid TOML"),
    (bus(speed_hz=None) + "speed-hz = 0x" + "f" * 5000, "bus.sign.speed-hz", "this large"),
    (bus() + lv(model=None) + "model" + ".a" * 3000 + " = 1", "line 10", "dotted parts"),
    ("", "", "declares no bus"),
]


@pytest.mark.parametrize(("text", "key", "words"), CASES, ids=[f"{c[1]} {c[2]}" for c in CASES])
def test_one_mistake_gives_one_problem(text, key, words):
    [problem] = problems(text)
    assert problem.key == key
    assert problem.file.endswith("board.toml")
    assert problem.remedy
    assert words in str(problem)


def test_every_problem_is_reported_at_once():
    text = bus(speed_hz=0) + lv(iref_ohms=1, address=60) + led("a", "nothing")
    assert {problem.key for problem in problems(text)} == {
        "bus.sign.speed-hz",
        "chip.tile.iref-ohms",
        "chip.tile.address",
        "led.a.chip",
    }


@pytest.mark.parametrize("address", [5, 0x45, 0x8A])
def test_three_spellings_of_an_address(address):
    assert load(bus() + lv(address=address)).buses[0].chips[0].address == 0x45


def test_buses_that_share_a_device_get_one_line_each():
    assert len(problems("".join(bus(f"bus{n}") for n in range(20)))) == 19
