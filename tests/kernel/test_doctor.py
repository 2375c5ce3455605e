"""One boot of a board on which much is wrong, with no udev rules and no service."""

import json

import pytest

from support import boards, rig
from support.guest import Guest
from support.trace import Pins
from support.trees import chip, spi_bus

pytestmark = [pytest.mark.kernel, pytest.mark.timeout(900)]

SPEED = "spi-max-frequency = <1000000>;"
NEIGHBOUR = f'other@1 {{ compatible = "acme,sensor"; reg = <1>; {SPEED} }};'
TWO_SELECTS = "&spi0 { num-chipselects = <2>; cs-gpios = <&pins 2 0>, <&pins 3 0>; };"
PLAIN = f'compatible = "acme,x"; reg = <0>; {SPEED}'
HIGH = f"plain@0 {{ {PLAIN} spi-cs-high; }};"
TREE = (
    rig.tree(
        rig.spi("spi0", Pins(0, 1), spi_bus(f'label = "shared"; {SPEED}') + NEIGHBOUR),
        rig.spi(
            "spi1",
            Pins(4, 5),
            spi_bus(f'label = "unbound"; {SPEED} reset-gpios = <&pins 0 1>; {chip()}'),
        ),
        rig.spi(
            "spi2", Pins(12, 13, 14), f'plain@0 {{ compatible = "acme,x"; reg = <0>; {SPEED} }};'
        ),
        rig.spi("spi3", Pins(16, 17), f"plain@0 {{ {PLAIN} }};"),
        rig.spi("spi4", Pins(18, 19, 20), f'old@0 {{ {PLAIN} status = "disabled"; }};' + HIGH),
        rig.spi("spi5", Pins(21, 22, 23), HIGH),
        rig.i2c("i2c0", 8, "clock-frequency = <1000000>;"),
        rig.i2c("i2c1", 10, chip(0x40, label="deaf"), acknowledges=False),
        aliases="".join(f"spi{n} = &spi{n}; " for n in range(6)) + "i2c0 = &i2c0; i2c1 = &i2c1;",
    )
    + TWO_SELECTS
)
BOARD = "".join(
    boards.bus(name, "3-wire", device=f"/dev/spidev{number}.0")
    for number, name in enumerate(["low", "native", "shadowed", "high"], 2)
) + boards.bus("front", "i2c", device="/dev/i2c-0")


def test_it_finds_each_fault_and_gives_its_fix(kernel_image):
    with Guest(kernel_image, TREE) as guest:
        guest.write("/etc/lvsvc/board.toml", BOARD + boards.ncp())
        guest.run("""useradd -rU lvsvc; rm /dev/fuse; cd /sys/bus/spi
            for each in spi0.0 spi2.0 spi3.0 spi4.0 spi5.0; do
                echo spidev >devices/$each/driver_override; echo $each >drivers_probe
            done""")
        guest.start_dbus()
        status, output = guest.attempt("lvsvc doctor --json")
    lines = ["{status} {subject}: {message}; {fix}".format(**each) for each in json.loads(output)]
    assert status == 1
    active_low = {line.partition(":")[0] for line in lines if "is active low" in line}
    assert active_low == {"problem bus low", "problem bus shadowed"}
    for start, *words in [
        ("problem bus unbound", "no device node", "spidev is not bound to spi1.0"),
        ("problem bus unbound", "is busy: sck holds it"),
        ("problem bus shared", "the user lvsvc may not read and write /dev/spidev0.0"),
        ("warning bus shared", "spi0.1 (no driver) shares its controller"),
        ("problem bus low", "add spi-cs-high"),
        ("problem bus shadowed", "even a disabled one"),
        ("ok bus native", "/dev/spidev3.0"),
        ("ok bus high", "/dev/spidev5.0"),
        ("problem bus front", "1000000 Hz is too fast", "400000"),
        ("ok chip panel", "acknowledges at 0x39"),
        ("problem chip deaf", "no acknowledgement from 0x40", "CTLSCT"),
        ("problem D-Bus", "no policy"),
        ("warning LED nodes", "/dev/fuse is missing"),
        ("warning service", "not running"),
    ]:
        assert any(line.startswith(start) and all(w in line for w in words) for line in lines), (
            "\n".join([start, *lines])
        )
