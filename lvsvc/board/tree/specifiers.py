"""Which line a GPIO specifier means. Each controller's driver decides that, not the tree."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lvsvc.board.tree.node import BadProperty, Node

LINES_PER_BANK = 32

_NAME_IT = "remove it, and name the line in a board file"

# A Tegra's specifiers leave room for eight pins in each port, but its gpiochip has lines only for
# the pins that exist. Each word is a port's name and its number of pins.
_TEGRA_PORT_SIZE = 8
_TEGRA234_A_TO_R = "A8 B1 C8 D4 E8 F6 G8 H8 I7 J6 K8 L4 M8 N8 P8 Q8 R6"
_TEGRA234_X_TO_AG = "X8 Y8 Z8 AC8 AD4 AE2 AF4 AG8"
_TEGRA_NUMBERINGS = {
    "nvidia,tegra186-gpio": [
        "A7 B7 C7 D6 E8 F6 G6 H7 I8 J8 K1 L8 M6 N7 O4 P7 Q6 R6 T4 X8 Y7 BB2 CC4"
    ],
    "nvidia,tegra186-gpio-aon": ["S5 U6 V8 W8 Z4 AA8 EE3 FF5"],
    "nvidia,tegra194-gpio": [
        "A8 B2 C8 D4 E8 F6 G8 H8 I5 J6 K8 L4 M8 N3 O6 P8 Q8 R6 S8 T8 U1 V8 W2 X8 Y8 Z8 FF2 GG2"
    ],
    "nvidia,tegra194-gpio-aon": ["AA8 BB4 CC8 DD3 EE7"],
    # Linux 6.1 numbers four empty ports that 6.12 does not. A tree does not say which it follows.
    "nvidia,tegra234-gpio": [
        f"{_TEGRA234_A_TO_R} S0 T0 U0 V0 {_TEGRA234_X_TO_AG}",
        f"{_TEGRA234_A_TO_R} {_TEGRA234_X_TO_AG}",
    ],
    "nvidia,tegra234-gpio-aon": ["AA8 BB4 CC8 DD3 EE8 GG1"],
    "nvidia,tegra256-gpio": ["A8 B8 C8 D8"],
}


def _no_such_line(controller: Node) -> BadProperty:
    return BadProperty(f"is no line of {controller.path}", "see the controller's binding")


def _plain(controller: Node, cells: Sequence[int]) -> int:
    return cells[0]


def _counted_from_one(controller: Node, cells: Sequence[int]) -> int:
    if cells[0] == 0:
        raise BadProperty(f"is no line of {controller.path}", "count its lines from 1")
    return cells[0] - 1


def _bank_and_pin(controller: Node, cells: Sequence[int]) -> int:
    if cells[1] >= LINES_PER_BANK:
        raise _no_such_line(controller)
    return cells[0] * LINES_PER_BANK + cells[1]


def _tegra(controller: Node, cells: Sequence[int]) -> int:
    port, pin = divmod(cells[0], _TEGRA_PORT_SIZE)
    known = next((each for each in controller.compatibles if each in _TEGRA_NUMBERINGS), None)
    if known is None:
        if port == 0:
            return pin
        raise BadProperty(f"only the kernel knows the ports of {controller.path}", _NAME_IT)
    offsets = {}
    for numbering in _TEGRA_NUMBERINGS[known]:
        ports = numbering.split()
        sizes = [int(each[-1]) for each in ports]
        if port < len(ports) and pin < sizes[port]:
            offsets[f"P{ports[port][:-1]}.{pin:02}"] = sum(sizes[:port]) + pin
    if not offsets:
        raise _no_such_line(controller)
    if len(offsets) > 1:
        raise BadProperty(f"is {' or '.join(offsets)}, depending on the kernel", _NAME_IT)
    return offsets.popitem()[1]


class _Scheme(NamedTuple):
    compatible: str  # a regular expression
    cell_counts: tuple[int, ...]
    offset: Callable[[Node, Sequence[int]], int]


# The first that fits counts. These follow the drivers' of_xlate functions.
_SCHEMES = (
    _Scheme(r"nvidia,tegra(20|30|114|124|132|148|210)-gpio", (2,), _plain),
    _Scheme(r"nvidia,tegra\d+-gpio.*", (2,), _tegra),
    _Scheme(r"qcom,(pm\w+|spmi|ssbi)-(gpio|mpp)|ti,sn65dsi86", (2,), _counted_from_one),
    _Scheme(r"allwinner,.*|spacemit,k1-gpio", (3,), _bank_and_pin),
    _Scheme(r".*", (1, 2), _plain),
)


def read_specifier(node: Node, name: str) -> tuple[str, int]:
    """Returns the line as a board file would name it, and the bits of its flags."""
    phandle, *cells = node.cells(name)
    controller = node.root.by_phandle.get(phandle)
    if controller is None or "gpio-controller" not in controller:
        raise BadProperty("points at no enabled GPIO controller", "use a gpio-controller node")
    count = int.from_bytes(controller.raw("#gpio-cells"))
    if len(cells) != count:
        raise BadProperty(
            f"is not one line of {controller.path}", f"give a phandle and {count} cells"
        )
    scheme = next(
        scheme
        for scheme in _SCHEMES
        if any(re.fullmatch(scheme.compatible, each) for each in controller.compatibles)
    )
    if count not in scheme.cell_counts:
        message = f"only the kernel knows what the cells of {controller.path} mean"
        raise BadProperty(message, _NAME_IT)
    return f"{controller.path}:{scheme.offset(controller, cells)}", cells[-1] if count > 1 else 0
