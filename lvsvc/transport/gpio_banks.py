"""Which gpiochip has a line of a device-tree controller, since one node may make several."""

import os
import re
from pathlib import Path

from lvsvc.board.tree.node import Node
from lvsvc.board.tree.specifiers import LINES_PER_BANK
from lvsvc.transport.base import DeviceError, DeviceGoneError

TREE = Path("/sys/firmware/devicetree/base")
GPIOCHIPS = Path("/sys/bus/gpio/devices")

# These make a gpiochip of each bank, in order, and number their lines across the banks.
_BANKED = {"brcm,brcmstb-gpio", "mediatek,mt7621-gpio", "spacemit,k1-gpio"}


def find_line(path: str, offset: int) -> tuple[str, int]:
    """From a controller's path and its line, to a gpiochip's name and the offset there."""
    folder = TREE / path.lstrip("/")
    chips = sorted(
        (
            each.name
            for each in GPIOCHIPS.glob("gpiochip*")
            if os.path.realpath(each / "of_node") == str(folder)
        ),
        key=lambda name: int(name.removeprefix("gpiochip")),
    )
    controller, index = Node(folder), 0
    if _BANKED.intersection(controller.compatibles):
        bank, offset = divmod(offset, LINES_PER_BANK)
        index = _index_of_bank(controller, path, bank)
    elif len(chips) > 1 and not _means_the_first(controller):
        raise DeviceError(
            f"the GPIO controller {path} has {' and '.join(chips)}, and only the kernel knows "
            f"which has its line {offset}; name the line in a board file"
        )
    if index >= len(chips):
        raise DeviceGoneError(f"the GPIO controller {path} has no gpiochip")
    return chips[index], offset


def _index_of_bank(controller: Node, path: str, bank: int) -> int:
    """A Broadcom bank of no width keeps its 32 numbers, but gets no gpiochip."""
    data = controller.raw("brcm,gpio-bank-widths")
    if not data:
        return bank
    has_lines = [any(data[start : start + 4]) for start in range(0, len(data), 4)]
    if bank >= len(has_lines) or not has_lines[bank]:
        raise DeviceError(f"the GPIO controller {path} has no bank {bank}")
    return sum(has_lines[:bank])


def _means_the_first(controller: Node) -> bool:
    """Of several gpiochips, the kernel gives a plain specifier to the one with the lowest base.

    From Linux 6.2 on that is the first that was made. Before, bases were mostly dealt downwards.
    """
    version = [int(part) for part in re.findall(r"\d+", os.uname().release)[:2]]
    return int.from_bytes(controller.raw("#gpio-cells")) == 2 and version >= [6, 2]
