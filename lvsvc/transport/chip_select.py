"""Whether a spidev node's chip select can be active high, as SDEN is. This changes nothing."""

import re
import struct
from contextlib import suppress
from pathlib import Path

_DEV = Path("/dev")
_TREE = Path("/sys/firmware/devicetree/base")


def cure_for_active_low(sysfs: Path) -> str | None:
    """What to do about a chip select that is stuck at active low, or None if it is not.

    The mode ioctl sets the polarity of a controller's own chip select, or fails. That of a GPIO
    line was fixed when the controller was bound.
    """
    device = (sysfs / "device").resolve()
    name = re.fullmatch(r"(spi\d+)\.(\d+)", device.name)
    if not name:
        return None
    node = device / "of_node"
    has_property = (node / "spi-cs-high").exists()
    is_low = _line_is_active_low(f"{name[1]} CS{name[2]}")
    if is_low is None:
        # The line may be on a gpiochip that is closed to us.
        is_low = not has_property and _is_on_gpio(node.resolve().parent, int(name[2]))
    if not is_low:
        return None
    if not node.exists():
        return "make its GPIO line active high in the firmware's description"
    if not has_property:
        return "its device-tree node lacks spi-cs-high, so add spi-cs-high there"
    return (
        "add spi-cs-high to every node with the same reg, even a disabled one, "
        "and reboot or rebind the SPI controller"
    )


def _line_is_active_low(consumer: str) -> bool | None:
    import gpiod

    for path in sorted(_DEV.glob("gpiochip*")):
        with suppress(OSError), gpiod.Chip(str(path)) as chip:
            for offset in range(chip.get_info().num_lines):
                if (line := chip.get_line_info(offset)).consumer == consumer:
                    return bool(line.active_low)
    return None


def _is_on_gpio(controller: Path, index: int) -> bool:
    """In cs-gpios, a lone 0 stands for one of the controller's own, as does a missing entry."""
    cells = _cells(controller / "cs-gpios") or _cells(controller / "cs-gpio")
    for _ in range(index):
        if cells:
            cells = cells[1 + (_specifier_length(cells[0]) if cells[0] else 0) :]
    return bool(cells and cells[0])


def _specifier_length(phandle: int) -> int:
    for path in _TREE.rglob("phandle"):
        if _cells(path) == [phandle]:
            return sum(_cells(path.with_name("#gpio-cells")))
    return 0


def _cells(path: Path) -> list[int]:
    try:
        return [cell for (cell,) in struct.iter_unpack(">I", path.read_bytes())]
    except (OSError, struct.error):
        return []
