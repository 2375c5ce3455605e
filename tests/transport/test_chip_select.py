"""A chip select's polarity, from a made-up sysfs. The kernel tests read real lines."""

import struct

import pytest

from lvsvc.transport import chip_select


@pytest.fixture
def cure(tmp_path, monkeypatch):
    def cure(index, cs_gpios, cs_high=False, line_is_low=None):
        files = {"pins/phandle": [7], "pins/#gpio-cells": [3], "spi/leds/reg": [index]}
        files |= {"spi/cs-gpios": cs_gpios} if cs_gpios else {}
        files |= {"spi/leds/spi-cs-high": []} if cs_high else {}
        for name, cells in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(struct.pack(f">{len(cells)}I", *cells))
        device = tmp_path / f"spi3.{index}"
        device.mkdir()
        (device / "of_node").symlink_to(tmp_path / "spi/leds")
        (tmp_path / "device").symlink_to(device)
        monkeypatch.setattr(chip_select, "_TREE", tmp_path)
        lines = {f"spi3 CS{index}": line_is_low}
        monkeypatch.setattr(chip_select, "_line_is_active_low", lines.__getitem__)
        return chip_select.cure_for_active_low(tmp_path)

    return cure


@pytest.mark.parametrize(
    ("index", "cs_gpios"), [(0, None), (0, [0, 7, 1, 1, 1]), (1, [7, 1, 1, 1, 0]), (2, [0])]
)
def test_a_native_chip_select_needs_no_property(cure, index, cs_gpios):
    assert cure(index, cs_gpios) is None


@pytest.mark.parametrize(
    ("index", "cs_gpios"), [(0, [7, 0, 0, 0]), (1, [0, 7, 0, 0, 0]), (1, [7, 0, 0, 0] * 2)]
)
def test_the_tree_speaks_for_a_line_that_cannot_be_read(cure, index, cs_gpios):
    assert "lacks spi-cs-high" in cure(index, cs_gpios)


def test_the_property_is_believed_if_the_line_cannot_be_read(cure):
    assert cure(0, [7, 0, 0, 0], cs_high=True) is None


def test_a_line_that_is_active_low_despite_the_property(cure):
    assert "rebind" in cure(0, [7, 0, 0, 0], cs_high=True, line_is_low=True)


def test_a_line_that_is_active_high_without_it(cure):
    assert cure(0, [7, 0, 0, 0], line_is_low=False) is None
