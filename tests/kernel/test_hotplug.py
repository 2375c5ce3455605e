"""One boot in which buses come and go."""

import pytest

from lvsvc.sim.simulator import Simulator
from support import boards, rig, trace
from support.guest import Guest
from support.trace import Pins, Trace
from support.trees import chip, compile_tree, spi_bus
from support.waiting import wait_for

pytestmark = [pytest.mark.kernel, pytest.mark.timeout(900)]

SPI, LATE_SPI, OVERLAY, NAMED = Pins(0, 1), Pins(2, 3), Pins(16, 17), Pins(18, 19)
QUIET = "onnn,refresh-ms = <0>;"


def on_spi(name):
    return spi_bus(f'label = "{name}"; spi-max-frequency = <1000000>; {QUIET} {chip()}')


TREE = rig.tree(
    rig.spi("spi0", SPI, on_spi("sign")),
    rig.spi("spi1", LATE_SPI, on_spi("late")),
    rig.i2c("i2c0", 8, chip(0x40, QUIET)),
    rig.i2c("i2c1", 10, chip(0x40, label="deaf"), acknowledges=False),
    aliases="spi0 = &spi0; spi1 = &spi1; i2c0 = &i2c0; i2c1 = &i2c1;",
)


def driver(action, device):
    name = "spi_gpio" if device.startswith("spi") else "i2c-gpio"
    return f"echo {device} >/sys/bus/platform/drivers/{name}/{action}"


@pytest.fixture(scope="module")
def guest(kernel_image):
    with Guest(kernel_image, TREE) as guest:
        guest.run(driver("unbind", "spi1"))
        guest.start_udev()
        guest.start_dbus()
        trace.start(guest)
        guest.start_service()
        yield guest
        assert "Traceback" not in guest.run("cat /run/lvsvc.log")


def wait_for_state(guest, bus, state):
    wait_for(lambda: guest.get(f"/buses/{bus}", "Bus.State") == state)


def shown(guest, pins):
    """What a chip that has just got power shows, after all that was traced."""
    simulator = Simulator()
    simulator.wire_up(boards.load(boards.bus() + boards.lv()))
    Trace(guest).play(pins, simulator.buses["sign"])
    return set(simulator.chips["tile"].outputs())


def provision(guest, name, text):
    guest.write(f"/etc/lvsvc/board.d/{name}.toml", text)
    guest.run("udevadm trigger --settle --subsystem-match=gpio --subsystem-match=i2c-dev")
    guest.call("", "Manager.Reload")


def test_a_bus_that_is_absent_at_start(guest):
    assert guest.get("/buses/late", "Bus.State") == "offline"
    guest.set_frame("/buses/late", [7] * 24, succeeds=False)
    guest.run(driver("bind", "spi1"))
    wait_for_state(guest, "late", "online")
    assert shown(guest, LATE_SPI) == {(7, 25_778)}


def test_an_spi_controller_goes_and_returns(guest):
    guest.set_frame("/buses/sign", [8] * 24)
    guest.run(driver("unbind", "spi0"))
    wait_for_state(guest, "sign", "offline")
    assert not any("spidev0" in name for name in guest.open_files())
    Trace(guest)
    guest.run(driver("bind", "spi0"))
    wait_for_state(guest, "sign", "online")
    assert shown(guest, SPI) == {(8, 25_778)}


def test_an_i2c_adapter_goes_and_returns(guest):
    guest.set_frame("/buses/i2c0", [9] * 24)
    guest.run(driver("unbind", "i2c0"))  # blocks until the service closes its descriptor
    wait_for_state(guest, "i2c0", "offline")
    Trace(guest)
    guest.run(driver("bind", "i2c0"))
    wait_for_state(guest, "i2c0", "online")
    assert Trace(guest).i2c_writes(0) == [(0x40, bytes([0, 31, 31, 31, 0, 0, 0, *[9] * 24]))]


def test_a_chip_that_never_acknowledges(guest):
    assert guest.get("/chips/deaf", "Chip.State") == "failed"
    assert "no acknowledgement from 0x40" in guest.call("/chips/deaf", "Chip.Reset", succeeds=False)
    assert guest.run("cat /run/lvsvc.log").count("chip deaf failed") == 1


def test_an_smbus_only_adapter_chosen_by_udev_properties(guest):
    board = boards.bus("usb", "i2c", device={"LVSVC_ADAPTER": "SMBus stub*"})
    provision(
        guest,
        "usb",
        board + boards.lv("there", bus="usb") + boards.lv("not_there", bus="usb", address=1),
    )
    assert guest.get("/buses/usb", "Bus.State") == "offline"
    guest.run(f"insmod {guest.image}/i2c-stub.ko chip_addr=0x40")
    wait_for_state(guest, "usb", "online")
    Trace(guest)
    guest.set_frame("/chips/there", [1, 2, *[0] * 22])
    assert [write for write in Trace(guest).smbus_writes() if write[0] == 0x40] == [
        (0x40, b"\x06\x01\x02")
    ]
    assert guest.get("/chips/not_there", "Chip.State") == "failed"


def test_a_line_that_another_process_holds(guest):
    guest.write(
        "/run/hold.py",
        "import gpiod, pathlib, signal\n"
        f"request = gpiod.request_lines('/dev/gpiochip0', {{{NAMED.sdata}: None}}, 'intruder')\n"
        "pathlib.Path('/run/held').touch(); signal.pause()",
    )
    guest.run("""$(dirname $(readlink /usr/bin/lvsvc))/python /run/hold.py & echo $! >/run/hold.pid
        until [ -e /run/held ]; do kill -0 $!; sleep 0.2; done""")
    wiring = {
        "sclk_gpio": f"PIN{NAMED.sclk}",
        "sdata_gpio": f"pins:{NAMED.sdata}",
        "reset_gpio": "spare:1",
    }
    provision(
        guest,
        "named",
        boards.bus("named", "2-wire-gpio", **wiring) + boards.lv(bus="named", default_state="on"),
    )
    assert guest.get("/chips/tile", "Chip.LastError") == "GPIO pins:19 is busy: intruder holds it"
    guest.run("kill $(cat /run/hold.pid)")
    wait_for_state(guest, "named", "online")
    assert shown(guest, NAMED) == {(256, 25_778)}


def test_an_overlay_comes_goes_and_returns(guest):
    node = rig.bit_banged("plugged", OVERLAY, chip())
    guest.write("/run/leds.dtbo", compile_tree(f"/dts-v1/; /plugin/; &{{/}} {{ {node} }};"))
    apply = f"insmod {guest.image}/apply_overlay.ko path=/run/leds.dtbo"
    assert guest.get("/buses/plugged", "Bus.State") is None
    guest.run(apply)
    wait_for_state(guest, "plugged", "online")
    guest.set_frame("/buses/plugged", [11] * 24)
    held = len(guest.open_files())
    guest.run("rmmod apply_overlay")
    wait_for_state(guest, "plugged", "offline")
    wait_for(lambda: len(guest.open_files()) == held - 1)
    Trace(guest)
    guest.run(apply)
    wait_for_state(guest, "plugged", "online")
    assert shown(guest, OVERLAY) == {(11, 25_778)}


def test_a_gpiochip_goes_and_returns_under_another_number(guest):
    def plug(label, live):
        folder = f"/sys/kernel/config/gpio-sim/{label}"
        settings = f"echo 4 >{folder}/bank/num_lines; echo {label} >{folder}/bank/label"
        guest.run(f"[ -d {folder} ] || {{ mkdir -p {folder}/bank; {settings}; }}")
        return guest.run(f"echo {live} >{folder}/live; cat {folder}/bank/chip_name").strip()

    guest.run("mount -t configfs config /sys/kernel/config")
    first = plug("dongle", 1)
    lines = {"sclk_gpio": "dongle:0", "sdata_gpio": "dongle:1", "supply_gpio": "dongle:2"}
    board = boards.bus("dongle", "2-wire-gpio", **lines) + boards.lv("far", bus="dongle")
    provision(guest, "dongle", board)
    wait_for_state(guest, "dongle", "online")
    plug("dongle", 0)
    wait_for_state(guest, "dongle", "offline")
    plug("squatter", 1)
    second = plug("dongle", 1)
    wait_for_state(guest, "dongle", "online")
    assert second != first
    assert guest.run(f"cat /sys/devices/platform/gpio-sim.*/{second}/sim_gpio2/value") == "1\n"
