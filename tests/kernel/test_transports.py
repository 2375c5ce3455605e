"""One boot, with no board file: the device tree, the shipped rules and every transport."""

import pytest

from lvsvc.sim.simulator import Simulator
from support import boards, rig, trace
from support.guest import Guest
from support.trace import Pins, Trace
from support.trees import chip, spi_bus
from support.waiting import duties_of

pytestmark = [pytest.mark.kernel, pytest.mark.timeout(900)]

PINS = {
    "spi2": Pins(0, 1),
    "spi3": Pins(4, 5, 6),
    "gpio2": Pins(16, 17),
    "gpio3": Pins(18, 19, 20),
    "inverted": Pins(22, 23),
}
WRONG_SELECT = Pins(12, 13, 14)
SHARED_RESET, HIGH_RESET, SUPPLY = 3, 21, 24
EXAMPLE = chip(1, "onnn,current-microamp = <1000>;")
FULL_BUS = "".join(chip(n, "onnn,current-microamp = <1000>;") for n in range(56))


def on_spi(name, protocol, body):
    body = f'label = "{name}"; spi-max-frequency = <1000000>; onnn,refresh-ms = <0>; {body}'
    return spi_bus(body, protocol)


TIMED_RESET = f"""reset-gpios = <&pins {SHARED_RESET} 1>;
    onnn,reset-pulse-us = <30000>; onnn,reset-wait-us = <20000>;"""
TREE = rig.tree(
    rig.spi("spi0", PINS["spi2"], on_spi("spi2", "2wire", TIMED_RESET + FULL_BUS)),
    rig.spi("spi1", PINS["spi3"], on_spi("spi3", "3wire", "spi-cs-high;" + TIMED_RESET + FULL_BUS)),
    rig.spi("spi2", WRONG_SELECT, on_spi("wrong", "3wire", EXAMPLE)),
    rig.bit_banged("gpio2", PINS["gpio2"], EXAMPLE + chip(60)),
    rig.bit_banged(
        "gpio3",
        PINS["gpio3"],
        f"reset-gpios = <&pins {HIGH_RESET} 0>; enable-gpios = <&pins {SUPPLY} 0>; {EXAMPLE}",
    ),
    rig.bit_banged("beyond", Pins(99, 28), EXAMPLE),
    rig.bit_banged("inverted", PINS["inverted"], EXAMPLE, sclk_flags=1),
    rig.i2c(
        "i2c0",
        8,
        chip(0x39, "onnn,refresh-ms = <0>;", "ncp5608", "panel") + chip(0x41, label="keys"),
    ),
    rig.i2c("i2c1", 26, ""),
    aliases="spi0 = &spi0; spi1 = &spi1; spi2 = &spi2; i2c0 = &i2c0; i2c1 = &i2c1;",
)


@pytest.fixture(scope="module")
def guest(kernel_image):
    with Guest(kernel_image, TREE, "spidev.bufsiz=1024") as guest:
        guest.start_udev()
        guest.start_dbus()
        trace.start(guest)
        guest.start_service()
        guest.start_up = Trace(guest)
        yield guest


def chips_behind(count=56):
    simulator = Simulator()
    simulator.wire_up(boards.load(boards.bus() + boards.lv(count=count)))
    return simulator


def duties(simulator):
    return [output.duty for chip in simulator.chips.values() for output in chip.outputs()]


def test_the_group_gets_only_the_nodes_that_the_board_uses(guest):
    nodes = guest.run("find /dev -group lvsvc -perm 660").split()
    assert sorted(nodes) == ["/dev/gpiochip0", "/dev/i2c-0", "/dev/spidev0.0", "/dev/spidev1.0"]
    assert "SYSTEMD_WANTS=lvsvc.service" in guest.run("udevadm info /dev/spidev0.0")


def test_a_bad_node_is_named_and_skipped(guest):
    assert "skipping /gpio2/led-controller@3c: reg" in guest.run("cat /run/lvsvc.log")
    assert guest.get("/buses/gpio2", "Output.FrameSize") == 24


@pytest.mark.parametrize(
    ("name", "word_bits", "expected"),
    [
        ("spi2", 8, [0xFF, 0xA0, 0x80, 0x40, 0x77]),
        ("spi3", 8, [0x82, 0x02, 0x07]),
        ("gpio2", 37, [0b111111111_0_10000010_0_00000010_0_00000111_0]),
        ("gpio3", 8, [0x82, 0x02, 0x07]),
    ],
)
def test_sigrok_reads_the_datasheets_example(guest, name, word_bits, expected):
    Trace(guest)
    guest.call(f"/chips/{name}_1", "Chip.SetCurrents", "au", 3, 1000, 1000, 6500)
    assert Trace(guest).sigrok(PINS[name], word_bits) == [expected]


@pytest.mark.parametrize("name", ["spi2", "spi3"])
def test_56_chips_through_a_small_buffer(guest, name):
    frame, chips = [1 + index * 7 % 255 for index in range(1344)], chips_behind()
    Trace(guest)
    guest.set_frame(f"/buses/{name}", frame)
    seen = Trace(guest)
    seen.play(PINS[name], chips.buses["sign"])
    assert duties(chips) == duties_of(frame)
    if name == "spi3":
        assert {window[0] for window in seen.sigrok(PINS[name])} == set(range(0x80, 0xF0, 2))
        assert seen.of(PINS[name].sden)[-1].level == 0


@pytest.mark.parametrize("name", ["gpio2", "gpio3", "inverted"])
def test_bit_banged_frames(guest, name):
    frame, chips = [*range(232, 256)], chips_behind(2)
    Trace(guest)
    guest.set_frame(f"/buses/{name}", frame)
    Trace(guest).play(PINS[name], chips.buses["sign"], inverted=[PINS["inverted"].sclk])
    assert duties(chips)[24:] == duties_of(frame)


def test_i2c(guest):
    Trace(guest)
    guest.set_frame("/buses/i2c0", [255, 0, 1, 2, 3, *[0] * 21])
    assert Trace(guest).i2c_writes(0) == [(0x39, b"\x01\x9e"), (0x41, b"\x06\x01\x02\x03")]


def test_3_wire_without_spi_cs_high_is_refused(guest):
    assert "skipping /spi2/led-bus@0: spi-cs-high: missing" in guest.run("cat /run/lvsvc.log")
    board = boards.bus("low", "3-wire", device="/dev/spidev2.0") + boards.lv(bus="low")
    guest.write("/etc/lvsvc/board.toml", board)
    guest.run("chgrp lvsvc /dev/spidev2.0; chmod 660 /dev/spidev2.0")
    guest.call("", "Manager.Reload")
    assert "lacks spi-cs-high" in guest.get("/chips/tile", "Chip.LastError")
    assert not any(edge.level for edge in guest.start_up.of(WRONG_SELECT.sclk))


def test_a_line_beyond_the_gpiochip_fails_its_bus_alone(guest):
    assert "has 32 lines, so no line 99" in guest.get("/chips/beyond_1", "Chip.LastError")


def assert_one_pulse(seen, line, active, clocks, pulse_s, wait_s):
    [start] = [edge for edge in seen.of(line) if edge.level == active]
    end = seen.of(line)[-1]
    assert end.level != active
    assert end.time_s - start.time_s >= pulse_s
    for clock in clocks:
        assert next(edge for edge in seen.of(clock) if edge.level).time_s - end.time_s >= wait_s


def test_reset_at_start(guest):
    seen = guest.start_up
    assert_one_pulse(seen, SHARED_RESET, 0, [PINS["spi2"].sclk, PINS["spi3"].sclk], 0.03, 0.02)
    assert_one_pulse(seen, HIGH_RESET, 1, [PINS["gpio3"].sclk], 0.001, 0.0002)
    assert seen.of(SUPPLY)[0].level == 1
    assert seen.of(HIGH_RESET)[0].time_s - seen.of(SUPPLY)[0].time_s >= 0.01
    chips = chips_behind()
    for each in chips.chips.values():
        each.registers[:30] = b"\x55" * 30
    seen.play(PINS["spi2"], chips.buses["sign"])
    assert not any(any(each.registers) for each in chips.chips.values())


def test_resetting_one_chip_restores_both_buses_on_its_line(guest):
    guest.set_frame("/buses/spi3", [40] * 1344)
    Trace(guest)
    guest.call("/chips/spi2_0", "Chip.Reset")
    seen, chips = Trace(guest), chips_behind()
    assert_one_pulse(seen, SHARED_RESET, 0, [PINS["spi2"].sclk, PINS["spi3"].sclk], 0.03, 0.02)
    seen.play(PINS["spi3"], chips.buses["sign"])
    assert duties(chips) == [40] * 1344
