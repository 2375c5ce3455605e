"""One boot: the same writes on the kernel's LEDs and on ours, and our LEDs in the kernel."""

import json
import sys
from pathlib import Path

import pytest

from lvsvc.sim.simulator import Simulator
from support import boards, rig, trace
from support.guest import Guest
from support.trace import Trace
from support.trees import CELLS, chip
from support.waiting import wait_for

pytestmark = [pytest.mark.kernel, pytest.mark.timeout(900)]

RGB = "".join(f"led@{n} {{ reg = <{n}>; color = <{n + 1}>; }};" for n in range(3))
KERNEL_CHIPS = f"""
    lp@14 {{ compatible = "ti,lp5012"; reg = <0x14>; {CELLS}
        multi-led@0 {{ reg = <0>; label = "multi"; color = <9>; {CELLS} {RGB} }}; }};
    lm@64 {{ compatible = "ti,lm36010"; reg = <0x64>; {CELLS}
        led@1 {{ reg = <1>; label = "torch"; led-max-microamp = <376000>;
                 flash-max-microamp = <1500000>; flash-max-timeout-us = <1600000>; }}; }};"""
OUR_LEDS = f"""onnn,refresh-ms = <0>;
    multi-led@0 {{ reg = <0>; label = "multi"; {CELLS} {RGB} }};
    led@3 {{ reg = <3>; label = "plain"; }};
    led@4 {{ reg = <4>; label = "lent"; default-state = "on"; onnn,kernel-led; }};"""
TREE = rig.tree(
    rig.i2c("i2c0", 8, chip(0x40, OUR_LEDS) + chip(0x39, "", "ncp5608", "panel")),
    rig.i2c("i2c1", 10, KERNEL_CHIPS),
    aliases="i2c0 = &i2c0; i2c1 = &i2c1;",
)

NUMBERS = [
    "7",
    "8\n",
    "+9",
    "010",
    "0x11",
    "0X",
    "08",
    "-1",
    "-0",
    "+",
    "++1",
    " 1",
    "1 ",
    "1\n\n",
    "\n",
]
NUMBERS += [
    "1.0",
    "1_0",
    "\u0661",
    "1\r\n",
    "5\0junk",
    "9" * 30,
    "9" * 30 + "x",
    str(2**64),
    "0" * 40 + "3",
]


def each_of(name, texts, *read_back):
    return [[name, text, *(read_back or [name])] for text in texts]


PLAIN = [
    *each_of("brightness", [*NUMBERS, "255", "256", "99999", "0"]),
    *each_of("max_brightness", ["1"]),
    *each_of("delay_on", ["1"]),
    *each_of("uevent", ["change\n", "nonsense"]),
    ["brightness", "70"],
    *each_of("trigger", ["none", "Timer", "timer ", "timer\n\n", "\n"], "trigger", "brightness"),
    *each_of("trigger", ["default-on\n", "none", "default-on"], "trigger", "brightness"),
    *each_of("brightness", ["5", "0"], "trigger", "brightness"),
    ["trigger", "timer", "trigger", "delay_on", "delay_off"],
    *each_of("delay_on", [*NUMBERS, "0"], "delay_on", "delay_off"),
    ["delay_off", "0", "delay_off"],
    ["trigger", "timer", "delay_on", "delay_off"],
    ["delay_off", "0", "brightness"],
    ["brightness", "33", "trigger", "brightness"],
    ["trigger", "oneshot", "trigger", "brightness", "delay_on", "delay_off", "invert", "shot"],
    *each_of("delay_off", NUMBERS),
    *each_of("invert", ["2", "x", "0x0"]),
    ["delay_off", "0"],
    ["shot", "anything", "delay_on", "delay_off"],
    ["trigger", "heartbeat", "trigger", "invert"],
    *each_of("invert", ["1", "-1", "0"]),
    ["trigger", "pattern", "trigger", "brightness", "pattern", "repeat"],
    *each_of(
        "pattern", ["1 2 3", "1 2\n", "256 1 0 1", "a b c d", "1,2,3,4", "-1 2 3 4", "1 2 3 4 5\n"]
    ),
    *each_of("pattern", ["0 500 255 500\n", " 1  2\t3\n4 ", "010 1 2 3 4", "\n"]),
    *each_of(
        "repeat", ["3", "-1\n", "0", "-2", "+2", "-+1", "0x2", str(2**31), str(-(2**31) - 1), "x"]
    ),
    ["brightness", "0", "trigger", "brightness"],
]
MULTICOLOR = [
    *each_of("multi_intensity", ["1 2 3", "4 5 6\n", " 0x10 010\t9", "1 2", "1 2 3 4", "1 2 3 \n"]),
    *each_of("multi_intensity", ["7 8 9x", "1,2,3", "a b c", "+1 2 3", "09 1", "\n"]),
    *each_of("multi_index", ["red"]),
    ["brightness", "128", "brightness", "multi_intensity"],
    ["brightness", "0", "brightness", "multi_intensity"],
]
FLASH = [
    *(
        [name, text]
        for name in (
            "flash_brightness",
            "flash_timeout",
            "max_flash_brightness",
            "max_flash_timeout",
        )
        for text in NUMBERS
    ),
    *(["flash_strobe", text] for text in ["2", "x", "-1", "1\n", "0"]),
]
# The differences that docs/led-nodes.md lists: the step, the kernel's outcome, and ours.
KEPT = [
    ("plain", [["brightness", str(2**32)]], "brightness", "0\n", "255\n"),
    (
        "plain",
        [["trigger", "timer"], ["delay_on", str(2**32)]],
        "delay_on",
        f"{2**32}\n",
        f"{2**32 - 1}\n",
    ),
    (
        "plain",
        [["trigger", "pattern"], ["pattern", "1 2 3 4"], ["pattern", "x y"]],
        "pattern",
        "",
        "1 2 3 4\n",
    ),
    ("multi", [["multi_intensity", "1 2 999"]], "multi_intensity", "1 2 999\n", "1 2 255\n"),
    (
        "multi",
        [["multi_intensity", "1 1 1"], ["multi_intensity", "1 2 -3"]],
        "multi_intensity",
        "1 2 -3\n",
        "1 1 1\n",
    ),
]


@pytest.fixture(scope="module")
def guest(kernel_image):
    with Guest(kernel_image, TREE) as guest:
        guest.start_dbus()
        trace.start(guest)
        guest.start_service("--runtime-dir /run/lvsvc", user="root")
        yield guest
        assert "Traceback" not in guest.run("cat /run/lvsvc.log")


def play(guest, kernel_name, our_name, steps):
    folders = [f"/sys/class/leds/{kernel_name}", f"/run/lvsvc/leds/{our_name}"]
    guest.write("/run/steps.json", json.dumps([folders, steps]))
    script = Path(__file__).with_name("play_writes.py")
    return json.loads(guest.run(f"{sys.executable} {script} /run/steps.json"))


@pytest.mark.parametrize(
    ("kernel_name", "our_name", "steps"),
    [
        ("plain", "plain", PLAIN),
        ("multi", "multi", MULTICOLOR),
        ("lm36010:torch", "panel:white:flash", FLASH),
    ],
    ids=["plain", "multicolor", "flash"],
)
def test_the_same_writes_have_the_same_outcomes(guest, kernel_name, our_name, steps):
    theirs, ours = play(guest, kernel_name, our_name, steps)
    assert {"EINVAL", "EACCES"} < {outcome["write"] for outcome in theirs}
    for outcome in theirs:
        outcome["files"].pop("flash_fault", None)  # an NCP5608 cannot be asked
    for step, kernels, our in zip(steps, theirs, ours, strict=True):
        assert our == kernels, f"{step}: {our}, {kernels}"


@pytest.mark.parametrize(("name", "steps", "file", "theirs", "ours"), KEPT, ids=range(len(KEPT)))
def test_the_differences_that_we_keep(guest, name, steps, file, theirs, ours):
    outcomes = play(guest, name, name, [[*step, file] for step in steps])
    assert [each[-1]["values"][file] for each in outcomes] == [theirs, ours]


def test_a_kernel_trigger_drives_a_lent_led(guest):
    simulator = Simulator()
    simulator.wire_up(boards.load(boards.bus(wiring="i2c") + boards.lv()))
    seen = []

    def shown():
        for address, data in Trace(guest).i2c_writes(0):
            simulator.buses["sign"].i2c_write(address, data)
            seen.append(simulator.chips["tile"].outputs()[4].duty)
        return seen[-1]

    assert shown() == 256  # the kernel's first 0 is not taken for a command
    guest.run("echo 77 >/sys/class/leds/lent/brightness")
    wait_for(lambda: shown() == 77)
    assert guest.run("cat /run/lvsvc/leds/lent/brightness") == "77\n"
    guest.run("cd /sys/class/leds/lent; echo timer >trigger; echo 50 >delay_on; echo 50 >delay_off")
    seen[:] = [77]
    wait_for(lambda: shown() is not None and seen.count(0) > 2 and seen.count(77) > 2)
    guest.stop_service()
    assert "lent" not in guest.run("ls /sys/class/leds")
