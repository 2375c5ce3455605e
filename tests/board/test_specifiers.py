"""Which line a GPIO specifier means on each kind of controller."""

import pytest

from lvsvc.board.problems import BoardError
from support.trees import CELLS, source_of

ORIN = "nvidia,tegra234-gpio"


def read(tmp_path, compatible, cells):
    """Returns the controller, the offset and whether it is active low, or why it was refused."""
    compatibles = ", ".join(f'"{each}"' for each in compatible.split())
    tree = f"""/ {{
        pins: pins {{
            compatible = {compatibles}; gpio-controller; #gpio-cells = <{len(cells.split())}>; }};
        leds {{ compatible = "onnn,lv-2wire-gpio"; {CELLS}
            sclk-gpios = <&gpio 0 0>; sdata-gpios = <&gpio 1 0>; enable-gpios = <&pins {cells}>; }};
    }};"""
    try:
        [bus] = source_of(tmp_path, tree).load().buses
    except BoardError as error:
        return error.problems[0].message
    return bus.supply.line.name, bus.supply.line.offset, bus.supply.active_low


@pytest.mark.parametrize(
    ("compatible", "cells", "offset"),
    [
        (ORIN, "125", 105),  # PQ.05
        (ORIN, "132", 112),  # PR.04
        (ORIN, "166", 144),  # PAC.06, as Linux 6.12 numbers it
        (ORIN, "231", 163),  # PAG.07, as Linux 6.1 numbers it
        (f"{ORIN}-aon", "16", 12),  # PCC.00
        ("nvidia,tegra186-gpio", "179", 139),  # PCC.03, the last
        ("nvidia,tegra186-gpio-aon", "60", 46),  # PFF.04, the last
        ("nvidia,tegra194-gpio", "217", 168),  # PGG.01, the last
        ("nvidia,tegra194-gpio-aon", "38", 29),  # PEE.06, the last
        ("nvidia,tegra256-gpio", "31", 31),
        ("nvidia,tegra264-gpio", "3", 3),
        ("nvidia,tegra210-gpio nvidia,tegra30-gpio", "125", 125),
        ("qcom,pm8916-gpio", "1", 0),
        ("qcom,new-gpio qcom,spmi-gpio", "4", 3),
        ("qcom,pm8941-mpp qcom,spmi-mpp", "4", 3),
        ("qcom,pm8058-gpio qcom,ssbi-gpio", "4", 3),
        ("qcom,sm8250-pinctrl", "4", 4),
        ("ti,sn65dsi86", "2", 1),
        ("allwinner,sun50i-h6-pinctrl", "2 5", 69),
        ("spacemit,k1-gpio", "1 5", 37),
        ("brcm,brcmstb-gpio", "37", 37),
    ],
)
def test_a_specifier_is_translated(tmp_path, compatible, cells, offset):
    assert read(tmp_path, compatible, f"{cells} 1") == ("/pins", offset, True)


def test_a_single_cell_has_no_flags(tmp_path):
    assert read(tmp_path, "acme,pins", "7") == ("/pins", 7, False)


@pytest.mark.parametrize(
    ("compatible", "cells", "words"),
    [
        (ORIN, "9 0", "is no line"),  # port B has one pin
        (ORIN, "232 0", "is no line"),
        (ORIN, "168 0", "PX.00 or PAD.00"),
        ("nvidia,tegra264-gpio-aon", "8 0", "only the kernel knows"),
        ("qcom,pm8916-gpio", "0 0", "is no line"),
        ("allwinner,sun50i-h6-pinctrl", "0 32 0", "is no line"),
        ("nxp,lpc3220-gpio", "1 2 0", "only the kernel knows"),
        ("microchip,sparx5-sgpio-bank", "1 2 0", "only the kernel knows"),
        ("cznic,turris-omnia-mcu", "1 2 0", "only the kernel knows"),
        ("gpio-delay", "0 1 1", "only the kernel knows"),
    ],
)
def test_or_it_is_refused(tmp_path, compatible, cells, words):
    assert words in read(tmp_path, compatible, cells)
