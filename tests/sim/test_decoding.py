"""The simulated chips, fed bits that are written out by hand."""

import pytest

from lvsvc.board.model import GpioLine
from lvsvc.sim.simulator import Simulator
from support import boards
from support.waiting import wait_for

START = "111111111 0"
TO_STRAP_1 = "10000010"


class Probe:
    def __init__(self, model="lv52511"):
        self.sim = Simulator()
        self.sim.wire_up(
            boards.load(boards.bus(reset_gpio="R") + boards.lv(model=model, address=1))
        )
        self.bus, self.chip = self.sim.buses["sign"], self.sim.chips["tile"]

    def two_wire(self, bits):
        for bit in bits.replace(" ", ""):
            self.bus.two_wire.clock(int(bit))
        return self.written()

    def three_wire(self, bits):
        for bit in bits.replace(" ", ""):
            if bit in "[]":
                self.bus.three_wire.enable(bit == "[")
            else:
                self.bus.three_wire.clock(int(bit))
        return self.written()

    def written(self):
        return {register: value for register, value in enumerate(self.chip.registers) if value}


@pytest.mark.parametrize(
    ("bits", "expected"),
    [
        (f"{START} {TO_STRAP_1} 0 00000010 0 00000111 0", {2: 7}),
        (f"0101 111 {START} {TO_STRAP_1} 0 00000110 0 11111111 0 00000001 0", {6: 255, 7: 1}),
        (f"0 11111111 0 {TO_STRAP_1} 0 00000010 0 00000111 0", {}),  # eight 1s are no start
        (f"{START} {TO_STRAP_1} 0 00000010 0 00000111", {}),  # not committed yet
        (f"{START} {TO_STRAP_1} 0 00000110 0 00000001 0 00000010 1 00000011 0", {6: 1}),
        (
            f"{START} {TO_STRAP_1} 0 00000110 0 0000 {START} {TO_STRAP_1} 0 00000111 0 00000101 0",
            {7: 5},
        ),
        (f"{START} 10000000 0 00000010 0 00000111 0", {}),  # another strap
    ],
)
def test_two_wire(bits, expected):
    assert Probe().two_wire(bits) == expected


@pytest.mark.parametrize(
    ("bits", "expected"),
    [
        (f"[{TO_STRAP_1} 00000010 00000111]", {2: 7}),
        (f"[{TO_STRAP_1} 00000010 0000011]", {}),  # 23 clocks
        (f"[{TO_STRAP_1} 00000110 00000001 1111]", {6: 1}),
        (f"{TO_STRAP_1} 00000010 00000111", {}),  # SDEN low
        (f"[{TO_STRAP_1} 00000010] [00000111]", {}),
    ],
)
def test_three_wire(bits, expected):
    assert Probe().three_wire(bits) == expected


@pytest.mark.parametrize(("model", "last"), [("lv5239", 0x1F), ("lv52511", 0x2F)])
def test_the_pointer_wraps(model, last):
    assert Probe(model).three_wire(f"[{TO_STRAP_1} {last:08b} 00000000 00000011]") == {0: 3}


def test_groups_overwrite_their_members():
    probe = Probe()
    probe.bus.i2c_write(0x41, [0x22, 9, 0, 5])
    duties = [output.duty for output in probe.chip.outputs()]
    assert duties == [0] * 6 + [5] * 6 + [0, 0, 9] * 4


def test_reset_clears_to_the_lowest_current_and_deafens():
    probe, write = Probe(), f"[{TO_STRAP_1} 00000010 00000111]"
    probe.three_wire(write)
    probe.sim.drive(GpioLine("R"), False)
    assert probe.three_wire(write) == {}
    assert probe.chip.outputs()[2] == (0, 806)
    probe.sim.drive(GpioLine("R"), True)
    wait_for(lambda: probe.chip.listening)
    assert probe.three_wire(write) == {2: 7}
