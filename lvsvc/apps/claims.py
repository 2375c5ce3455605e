"""Finds out whether a board uses a device node, so that udev grants the service only those."""

import os
from contextlib import suppress

from lvsvc.board.model import Board, Bus
from lvsvc.transport.base import DeviceError


def uses_node(board: Board, path: str) -> bool:
    """Tell whether the board needs the device node at this path."""
    node = os.path.realpath(path)
    uses = _uses_gpiochip if os.path.basename(node).startswith("gpiochip") else _uses_device
    if os.path.basename(node) == "uleds":
        uses = _uses_uleds
    return any(uses(bus, node) for bus in board.buses)


def _uses_uleds(bus: Bus, node: str) -> bool:
    return any(led.kernel_led for led in bus.leds)


def _uses_gpiochip(bus: Bus, node: str) -> bool:
    for line in bus.gpio_lines:
        from lvsvc.transport import gpio

        with suppress(DeviceError):
            if gpio.locate(line).chip_path == node:
                return True
    return False


def _uses_device(bus: Bus, node: str) -> bool:
    # Within a rule, the links and properties of the event are only in the environment.
    event = dict(os.environ) if os.environ.get("DEVNAME") == node else {}
    wanted = bus.wiring.device
    if isinstance(wanted, str):
        return os.path.realpath(wanted) == node or wanted in event.get("DEVLINKS", "").split()
    if wanted is None:
        return False
    from lvsvc.transport import udev

    return node in udev.matching_nodes(wanted, bus.wiring.protocol, event)
