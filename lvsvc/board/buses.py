"""Reading and checking the keys of a [bus.NAME] table."""

import os
import re
from collections.abc import Iterable

from lvsvc.board import lines, protocols
from lvsvc.board.model import Bus, DeviceMatch, GpioLine, Wiring
from lvsvc.board.section import Section

KEYS = (
    *("protocol", "device", "speed-hz", "refresh-ms", "on-exit", "budget-ma"),
    *lines.SIGNAL_KEYS,
    *lines.RESET_KEYS,
    *lines.SUPPLY_KEYS,
)


def read_bus(section: Section) -> Bus | None:
    """The bus without its chips, or None if its protocol is missing or not valid."""
    section.allow_only(KEYS)
    wiring = _read_wiring(section)
    supply = lines.read_supply(section)
    refresh_ms = section.integer("refresh-ms", 0, 86_400_000, 1000)
    on_exit = section.choice("on-exit", ("off", "hold")) or "off"
    budget_ua = section.microamps("budget-ma")
    if wiring is None:
        return None
    return Bus(section.name, wiring, supply, refresh_ms, on_exit, budget_ua, ())


def _read_wiring(section: Section) -> Wiring | None:
    section.require("protocol", '"2-wire"')
    protocol = section.choice("protocol", protocols.PROTOCOLS)
    device = _read_device(section)
    if protocol == protocols.I2C:
        section.require("device", '"/dev/i2c-1"')
        section.forbid(lines.SIGNAL_KEYS, "I2C needs a kernel adapter, such as i2c-gpio")
        speed_hz = section.integer("speed-hz", 1000, protocols.I2C_MAX_HZ, 100_000)
        return Wiring(protocol, speed_hz, device, (), section.has_vanished)
    speed_hz = section.integer("speed-hz", 1000, protocols.SERIAL_MAX_HZ, 1_000_000)
    if protocol is None:
        return None
    signals = _read_signals(section, protocol)
    return Wiring(protocol, speed_hz, device, signals, section.has_vanished)


def _read_device(section: Section) -> str | DeviceMatch | None:
    value = section.value("device")
    if isinstance(value, str) and value.strip().startswith("/"):
        return section.text("device")
    if isinstance(value, dict) and value:
        properties = tuple(
            sorted((key.upper(), each) for key, each in value.items() if isinstance(each, str))
        )
        if len(properties) == len(value) and "".join(map("".join, properties)).isprintable():
            return DeviceMatch(properties)
    if "device" in section:
        section.reject("device", 'a full path, or udev properties such as { ID_PATH = "pci-*" }')
    return None


def _read_signals(section: Section, protocol: str) -> tuple[GpioLine, ...]:
    if "device" in section:
        section.forbid(lines.SIGNAL_KEYS, "a bus has a device or GPIO lines, not both")
        return ()
    keys = lines.SIGNAL_KEYS[: 3 if protocol == protocols.THREE_WIRE else 2]
    if not any(key in section for key in keys):
        remedy = f'add device = "/dev/spidev0.0", or bit-bang it with {", ".join(keys)}'
        section.report("device", "missing", remedy)
        return ()
    section.forbid(lines.SIGNAL_KEYS[len(keys) :], "a 2-wire bus has no SDEN")
    for key in keys:
        section.require(key, '"GPIO23"')
    found = tuple(line for key in keys if (line := lines.read_line(section, key)))
    if len({line.name for line in found if line.offset is not None}) > 1:
        section.report(keys[0], "the lines are on different gpiochips", "use lines of one gpiochip")
    return found


def check_sharing(buses: Iterable[tuple[Section, Bus]]) -> None:
    seen: list[tuple[Section, str, str]] = []
    for section, bus in buses:
        given, protocol = bus.wiring.device, bus.wiring.protocol
        if given is None:
            continue
        device = os.path.realpath(given) if isinstance(given, str) else str(given)
        for other, other_device, other_protocol in seen:
            if device == other_device:
                section.report("device", f"{other} uses it too", "put their chips on one bus")
                break
            if protocols.TWO_WIRE in (protocol, other_protocol) and _siblings(device, other_device):
                message = f"shares an SPI controller with {other}, and 2-wire has no chip select"
                section.report("device", message, "give the 2-wire bus a controller of its own")
                break
        seen.append((section, device, protocol))


def _siblings(*devices: str) -> bool:
    """Whether device nodes, or device-tree nodes, are on one SPI controller."""
    first, second = (
        re.fullmatch(r"(/dev/spidev\d+(?=\.)|/.*/(?=[^/]+@))[^/]+", device) for device in devices
    )
    return bool(first and second and first[1] == second[1])
