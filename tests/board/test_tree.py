import pytest

from lvsvc.board import buses, chips, leds
from lvsvc.board.model import DeviceMatch
from lvsvc.board.problems import BoardError
from lvsvc.board.tree import properties
from lvsvc.board.tree.buses import chip_properties
from lvsvc.chips import families, make_driver
from support.boards import bus, led, load, lv, ncp, table
from support.trees import CELLS, chip, source_of, spi_bus

GPIO = "/soc/gpio@7e200000"
SPI = "/soc/spi@7e204000/led-bus@0"
I2C = "/soc/i2c@7e804000"
GOOD = "&i2c1 {" + chip(0x40, label="good") + "};"


def on_spi(body):
    return "&spi0 {" + spi_bus(f'label = "sign"; {body}') + "};"


def chip_names(board):
    return [each.name for bus in board.buses for each in bus.chips]


def test_the_tree_gives_the_same_board_as_the_file(tmp_path):
    rgbw = "".join(
        f"led@{n} {{ reg = <{n}>; color = <{c}>; }};" for n, c in enumerate([1, 3, 2, 0])
    )
    tile = f"""
        onnn,current-microamp = <5000 10000 15500>; onnn,svcc-microvolt = <5000000>;
        onnn,color-order = "grb"; onnn,output-mode = "mixed"; onnn,open-drain-microamp = <16000>;
        onnn,no-group-writes; default-state = "on";
        multi-led@1 {{ reg = <1>; color = <8>; function = "status"; {CELLS} {rgbw} }};
        led@0 {{ reg = <0>; label = "lamp"; color = <4>; default-state = "off";
                 led-max-microamp = <18000>;
                 onnn,kernel-led;
                 linux,default-trigger = "timer";
                 led-pattern = <10 20>; retain-state-shutdown; }};"""
    panel = """
        onnn,bus-label = "front"; onnn,refresh-ms = <0>; retain-state-shutdown;
        onnn,output-drop-microvolt = <1500000>; onnn,ambient-millicelsius = <(-30000)>;
        onnn,backlight-leds = <3>; onnn,flash-rest-ms = <50>; onnn,backlight-max-microamp = <9000>;
        led@1 { reg = <1>; color = <0>; function = "flash"; function-enumerator = <2>;
                led-max-microamp = <7000>; flash-max-microamp = <90000>;
                flash-max-timeout-us = <300000>; };"""
    old = "onnn,pwm-period-us = <4000>; reset-gpios = <&gpio 4 0>;"
    tree = on_spi(
        """spi-max-frequency = <5000000>; onnn,refresh-ms = <0>; reset-gpios = <&gpio 17 7>;
        onnn,reset-pulse-us = <50>; onnn,reset-wait-us = <300>;
        enable-gpios = <&gpio 5 1>; onnn,enable-wait-us = <2000>;"""
        + chip(0x10, tile, label="tile")
        + chip(2, old, "lv5239", "old")
    )
    tree += "&i2c1 {" + chip(0x39, panel, "ncp5608", "panel") + "};"
    assert source_of(tmp_path, tree).load() == load(
        bus(
            device={"OF_FULLNAME": SPI},
            reset_gpio=f"{GPIO}:17,open-drain",
            reset_pulse_us=50,
            reset_wait_us=300,
            supply_gpio=f"{GPIO}:5",
            supply_active="low",
            supply_wait_us=2000,
        )
        + lv(
            address=16,
            current_ma=[5, 10, 15.5],
            svcc_v=5,
            color_order="grb",
            output_mode="mixed",
            open_drain_ma=16,
            group_writes=False,
            default_state="on",
            max_current_ma=18,
        )
        + led(
            "lamp",
            outputs={"amber": "R1"},
            default_state="off",
            on_exit="hold",
            kernel_led=True,
            default_trigger="timer",
            trigger_pattern=[10, 20],
        )
        + led(
            "multicolor:status", outputs={"red": "R2", "blue": "G2", "green": "B2", "white": "R3"}
        )
        + lv(
            "old",
            model="lv5239",
            address=2,
            pwm_period_us=4000,
            reset_gpio=f"{GPIO}:4",
            reset_active="high",
        )
        + bus("front", "i2c", device={"OF_FULLNAME": I2C}, on_exit="hold")
        + ncp(
            backlight_leds=3,
            output_drop_v=1.5,
            ambient_c=-30,
            flash_rest_ms=50,
            backlight_max_ma=9,
            torch_max_ma=7,
            flash_max_ma=90,
            flash_max_ms=300,
        )
        + led("white:flash-2", "panel", {"white": "flash"})
    )


def test_every_key_of_the_file_has_a_property():
    structural = {"protocol", "device", "bus", "model", "count", "chip", "outputs"}
    structural |= {"reset-active", "supply-active"}
    for keys, found in [
        (buses.KEYS, properties.GPIO_BUS),
        (chips.keys(families()), chip_properties(families())),
        (leds.KEYS, properties.LED),
    ]:
        assert set(keys) - structural == {key for key, _ in found.values()}


def test_a_bit_banged_bus_with_flags_and_allwinner_cells(tmp_path):
    tree = f"""/ {{
        pio: pinctrl {{ compatible = "allwinner,x"; gpio-controller; #gpio-cells = <3>; }};
        leds {{ compatible = "acme,sign", "onnn,lv-3wire-gpio", "onnn,lv-2wire-gpio"; {CELLS}
            sclk-gpios = <&pio 2 1 1>; sdata-gpios = <&pio 0 2 16>; sden-gpios = <&pio 0 3 2>; }};
    }};"""
    [found] = source_of(tmp_path, tree).load().buses
    assert found.wiring.protocol == "3-wire"
    assert found.wiring.lines == (
        ("/pinctrl", 65, {"active-low"}),
        ("/pinctrl", 2, {"pull-up"}),
        ("/pinctrl", 3, {"open-source"}),
    )


def test_names_come_from_paths_and_clashes_get_a_suffix(tmp_path):
    status = 'led@0 { reg = <0>; color = <1>; function = "status"; };'
    tree = "&spi0 {" + spi_bus(chip(0x1A, status)) + "}; &i2c1 {" + chip(0x41, status) + "};"
    board = source_of(tmp_path, tree).load()
    assert chip_names(board) == ["i2c_7e804000_41", "spi_7e204000_led_bus_0_1a"]
    assert [bus.chips[0].leds[0].name for bus in board.buses] == ["red:status", "red:status_1"]


def test_status(tmp_path):
    chips = chip(1, 'status = "disabled";') + chip(2, 'status = "ok";', label="kept")
    tree = on_spi(chips) + GOOD + '&i2c1 { status = "fail"; };'
    assert chip_names(source_of(tmp_path, tree).load()) == ["kept"]


@pytest.mark.parametrize(
    ("tree", "where", "left"),
    [
        (
            on_spi(chip(0, "onnn,current-microamp = <99000>;")),
            "@0: onnn,current-microamp: 99 mA",
            [],
        ),
        (on_spi(chip(0, "onnn,curent-microamp = <1>;")), 'mean "onnn,current-microamp"', []),
        (on_spi(chip(0, 'onnn,max-microamp = "20";')), "onnn,max-microamp: is not a list", []),
        (on_spi(chip(0).replace("onnn,iref-ohms = <27000>;", "")), "onnn,iref-ohms: missing", []),
        (on_spi(chip(0, model="lv9999") + chip(1)), "@0: compatible", ["sign_1"]),
        (on_spi(chip(60) + chip(1)), "@3c: reg: 60 is not valid", ["sign_1"]),
        (on_spi(chip(0, label="good")), "@0: label", []),
        (on_spi(chip(0, "led@18 { reg = <24>; };")), "led@18: reg", ["sign_0"]),
        (on_spi(chip(0, "led@0 { reg = <0>; led-max-microamp = <1 2>; };")), "several cells", []),
        (on_spi("reset-gpios = <&gpio 1>;" + chip(0)), f"{SPI}: reset-gpios", []),
        (on_spi("reset-gpios = <&i2c1 1 0>;" + chip(0)), "no enabled GPIO controller", []),
        (on_spi("spi-max-frequency = <9000000>;" + chip(0)), "spi-max-frequency", []),
        ("&spi0 {" + chip(0) + "};", "is no I2C address", []),
        ("&spi0 {" + spi_bus(chip(0), "2-wire") + "};", 'did you mean "onnn,lv-2wire"?', []),
        ("&spi0 {" + spi_bus(chip(0), "3wire") + "};", "spi-cs-high: missing", []),
        (
            on_spi(chip(0, 'led@0 { reg = <0>; linux,default-trigger = "netdev"; };')),
            "give the LED onnn,kernel-led",
            ["sign_0"],
        ),
    ],
    ids=range(16),
)
def test_one_bad_node_is_reported_by_its_path_and_skipped(tmp_path, tree, where, left):
    source = source_of(tmp_path, tree + GOOD)
    assert chip_names(source.load()) == ["good", *left]
    assert where in str(source.skipped[0])
    assert all(problem.file.startswith("/soc/spi@7e204000/") for problem in source.skipped)


def test_a_file_overrides_adds_and_mends(tmp_path):
    tree = on_spi(chip(0, "onnn,current-microamp = <99000>;", label="tile"))
    file = table("chip", "tile", current_ma=5) + table("bus", "sign", device={"id_path": "pci-*"})
    source = source_of(tmp_path, tree, file + lv("more", address=1) + bus("front", "i2c") + ncp())
    board = source.load()
    assert (chip_names(board), source.skipped) == (["panel", "tile", "more"], [])
    assert board.buses[1].chips[0].setup.asked_codes == (5, 5, 5)
    assert board.buses[1].wiring.device == DeviceMatch((("ID_PATH", "pci-*"),))


def test_a_file_that_breaks_a_good_node_is_a_bad_file(tmp_path):
    tree = on_spi(chip(0, "onnn,current-microamp = <20000>;", label="tile")) + GOOD
    with pytest.raises(BoardError, match="above max-current-ma"):
        source_of(tmp_path, tree, table("chip", "tile", max_current_ma=10)).load()


def test_an_override_needs_its_node_unless_it_is_optional(tmp_path):
    with pytest.raises(BoardError, match=r"chip\.later\.model: missing"):
        source_of(tmp_path, GOOD, table("chip", "later", current_ma=5)).load()
    file = table("chip", "later", current_ma=5, optional=True) + led("lamp", "later")
    source = source_of(tmp_path, GOOD, file)
    assert chip_names(source.load()) == ["good"]
    source_of(tmp_path, GOOD + on_spi(chip(0, label="later")))
    later = source.rescan().buses[1].chips[0]
    assert (later.setup.asked_codes, later.leds[0].name) == ((5, 5, 5), "lamp")


def test_optional_does_not_drop_what_a_file_declares(tmp_path):
    assert chip_names(source_of(tmp_path, "", bus() + lv(optional=True)).load()) == ["tile"]


@pytest.mark.parametrize("body", ['status = "disabled";', 'default-state = "of";'])
def test_a_chip_whose_only_led_is_left_out_has_none(tmp_path, body):
    tree = on_spi(chip(0, f'default-state = "on"; led@0 {{ reg = <0>; {body} }};'))
    assert source_of(tmp_path, tree).load().buses[0].chips[0].leds == ()


def test_2_wire_needs_its_controller_to_itself(tmp_path):
    second = spi_bus("spi-cs-high;", "3wire").replace("@0", "@1").replace("reg = <0>", "reg = <1>")
    source = source_of(tmp_path, on_spi("") + f"&spi0 {{ {second} }};")
    source.load()
    assert "2-wire has no chip select" in str(source.skipped[0])


def test_a_file_can_name_the_lines_of_a_bit_banged_node(tmp_path):
    file = table("bus", "leds", sclk_gpio="A", sdata_gpio="B")
    source = source_of(tmp_path, '/ { leds { compatible = "onnn,lv-2wire-gpio"; }; };', file)
    assert str(source.load().buses[0].wiring) == "A, B"


@pytest.mark.parametrize("stays", [0, 1])
def test_a_vanished_bus_is_remembered_until_a_reload(tmp_path, stays):
    nodes = [GOOD, on_spi(chip(0))]
    source = source_of(tmp_path, "".join(nodes))
    board = source.load()
    source_of(tmp_path, nodes[stays])
    assert [bus.wiring.has_vanished for bus in source.rescan().buses] == [stays == 1, stays == 0]
    source_of(tmp_path, "".join(nodes))
    assert source.rescan() == board
    source_of(tmp_path, nodes[stays])
    assert len(source.load().buses) == 1


def test_the_weakest_led_limits_its_chip(tmp_path):
    nodes = "".join(
        f"led@{n} {{ reg = <{n}>; led-max-microamp = <{ua}>; }};"
        for n, ua in enumerate([20_000, 10_000])
    )
    [tile] = source_of(tmp_path, on_spi(chip(0, nodes))).load().buses[0].chips
    assert make_driver(tile).currents_ua == (9667,) * 3
