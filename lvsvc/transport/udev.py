"""Finding device nodes by their properties, and hearing of devices that come and go."""

import asyncio
import ctypes
import ctypes.util
from collections.abc import Callable, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from typing import Any

import pyudev
from pyudev._ctypeslib import utils as pyudev_loader

from lvsvc.board.model import DeviceMatch
from lvsvc.transport.base import DeviceError, DeviceGoneError
from lvsvc.transport.node import subsystem_for

# The last three tell of device-tree overlays.
_WATCHED_SUBSYSTEMS = ("spidev", "i2c-dev", "gpio", "spi", "i2c", "platform")
_LIBUDEV = "libudev.so.1"


def _find_library(name: str) -> str | None:
    """Ask the dynamic loader first. Python's search needs ldconfig or a compiler."""
    if name == "udev":
        with suppress(OSError):
            ctypes.CDLL(_LIBUDEV)
            return _LIBUDEV
    return ctypes.util.find_library(name)


# pyudev has no way to be told where its library is.
pyudev_loader.find_library = _find_library


def new_context() -> Any:
    """One for each use, since libudev is not safe across threads."""
    try:
        return pyudev.Context()
    except (ImportError, OSError) as error:
        raise DeviceError(f"libudev is not installed ({error})") from None


def _matches(device: Any, match: DeviceMatch, event: Mapping[str, str]) -> bool:
    sources = [each.properties for each in (device, *device.ancestors)]
    if event.get("DEVNAME") == device.device_node:
        sources.insert(0, event)
    for key, pattern in match.properties:
        value = next((source[key] for source in sources if key in source), None)
        if value is None or not fnmatchcase(value, pattern):
            return False
    return True


def matching_nodes(match: DeviceMatch, protocol: str, event: Mapping[str, str]) -> list[str]:
    """`event` has the properties of a node that udev has not stored yet, if there is one."""
    devices = new_context().list_devices(subsystem=subsystem_for(protocol))
    found = [each for each in devices if each.device_node and _matches(each, match, event)]
    # A mux's channels are adapters below their parent adapter, so they inherit its properties.
    # A channel is meant only by a match that the parent does not fit.
    adapters = {each.parent.sys_path for each in found if each.parent is not None}
    return sorted(
        each.device_node
        for each in found
        if not any(above.sys_path in adapters for above in list(each.ancestors)[1:])
    )


def find_node(match: DeviceMatch, protocol: str) -> str:
    subsystem, nodes = subsystem_for(protocol), matching_nodes(match, protocol, {})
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
