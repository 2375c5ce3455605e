import os
import struct
from types import SimpleNamespace

import pytest

from lvsvc.transport import gpio_banks
from lvsvc.transport.base import DeviceError, DeviceGoneError


@pytest.fixture
def controller(tmp_path, monkeypatch):
    """Lays out a controller's node and its gpiochips as sysfs does."""
    monkeypatch.setattr(gpio_banks, "TREE", tmp_path)
    monkeypatch.setattr(gpio_banks, "GPIOCHIPS", tmp_path)

    def make(compatible, numbers, widths=(), cells=2, release="6.12.1"):
        monkeypatch.setattr(os, "uname", lambda: SimpleNamespace(release=release))
        (node := tmp_path / "pins").mkdir()
        (node / "compatible").write_text(f"{compatible}\0")
        (node / "#gpio-cells").write_bytes(struct.pack(">I", cells))
        if widths:
            (node / "brcm,gpio-bank-widths").write_bytes(struct.pack(f">{len(widths)}I", *widths))
        for number in numbers:
            (tmp_path / f"gpiochip{number}").mkdir()
            (tmp_path / f"gpiochip{number}/of_node").symlink_to(node)
        return lambda offset: gpio_banks.find_line("/pins", offset)

    return make


def test_one_gpiochip_has_every_line(controller):
    assert controller("brcm,bcm2711-gpio", [0], release="6.1.0")(40) == ("gpiochip0", 40)


def test_banks_are_in_the_order_of_their_numbers(controller):
    find = controller("mediatek,mt7621-gpio", [9, 10])
    assert [find(3), find(35)] == [("gpiochip9", 3), ("gpiochip10", 3)]
    with pytest.raises(DeviceGoneError):
        find(64)


def test_an_empty_bank_has_no_gpiochip(controller):
    find = controller("brcm,brcmstb-gpio", [1, 2, 3], widths=[17, 0, 32, 6])
    assert [find(3), find(67), find(99)] == [(f"gpiochip{n}", 3) for n in (1, 2, 3)]
    with pytest.raises(DeviceError, match="no bank 1"):
        find(35)


def test_expanders_on_one_chip_select_are_no_banks(controller):
    find = controller("microchip,mcp23s17", [1, 2])
    assert [find(3), find(35)] == [("gpiochip1", 3), ("gpiochip1", 35)]


@pytest.mark.parametrize("unknown", [{"release": "6.1.0-rpi7"}, {"cells": 3}])
def test_an_unknown_order_is_refused(controller, unknown):
    with pytest.raises(DeviceError, match="only the kernel knows"):
        controller("acme,pins", [1, 2], **unknown)(3)
