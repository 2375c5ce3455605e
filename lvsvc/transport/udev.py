"""Finding device nodes by their properties, and hearing of devices that come and go."""

import asyncio
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from typing import Any

import pyudev

from lvsvc.board.model import DeviceMatch
from lvsvc.transport.base import DeviceError, DeviceGoneError
from lvsvc.transport.node import subsystem_for

# The last three tell of device-tree overlays.
_WATCHED_SUBSYSTEMS = ("spidev", "i2c-dev", "gpio", "spi", "i2c", "platform")


def new_context() -> Any:
    """One for each use, since libudev is not safe across threads."""
    try:
        return pyudev.Context()
    except (ImportError, OSError) as error:
        raise DeviceError(f"libudev is not installed ({error})") from None


def matches(device: Any, match: DeviceMatch, pending: Mapping[str, str] | None = None) -> bool:
    """`pending` are the properties of an event that udev has not stored yet."""
    sources = [pending or {}, *(each.properties for each in (device, *device.ancestors))]
    for key, pattern in match.properties:
        value = next((source[key] for source in sources if key in source), None)
        if value is None or not fnmatchcase(value, pattern):
            return False
    return True


def find_node(match: DeviceMatch, protocol: str) -> str:
    subsystem = subsystem_for(protocol)
    devices = new_context().list_devices(subsystem=subsystem)
    nodes = sorted(
        each.device_node for each in devices if each.device_node and matches(each, match)
    )
    if not nodes:
        raise DeviceGoneError(f"no {subsystem} node matches {match}")
    if len(nodes) > 1:
        raise DeviceError(f"{' and '.join(nodes)} all match {match}; add a property that differs")
    return str(nodes[0])


def watch(on_event: Callable[[], None]) -> Callable[[], None]:
    """Call back on the event loop. Returns the function that ends this."""
    loop, context = asyncio.get_running_loop(), new_context()
    # The kernel's events come also without udevd; udevd's come once permissions are set.
    monitors = [pyudev.Monitor.from_netlink(context, source) for source in ("kernel", "udev")]

    def drain(monitor: Any) -> None:
        try:
            while monitor.poll(timeout=0):
                pass
        except OSError:
            pass  # events were lost, or filtered out; the rescan does not need them
        on_event()

    for monitor in monitors:
        for subsystem in _WATCHED_SUBSYSTEMS:
            monitor.filter_by(subsystem)
        monitor.start()
    for monitor in monitors:
        loop.add_reader(monitor.fileno(), drain, monitor)

    def stop() -> None:
        for monitor in monitors:
            loop.remove_reader(monitor.fileno())

    return stop
