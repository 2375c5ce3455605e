"""What a process leaves to the next for safety: which chips may be lit, and a flash's rest."""

import logging
import time
from typing import Any

from lvsvc.board import protocols
from lvsvc.board.model import DeviceMatch, GpioLine, Wiring
from lvsvc.bus.contents import BusContents
from lvsvc.bus.status import BusStatus, DepartingChip, StrobeRest
from lvsvc.chips import find_family
from lvsvc.chips.flash import StrobePreset
from lvsvc.engine.inventory import RunningBus
from lvsvc.engine.runner import Runner

log = logging.getLogger(__name__)

# For a chip whose record does not say. It leaves no room in any budget.
_UNKNOWN_LOAD_UA = 1e9
_LONGEST_REST_NS = 600 * 10**9


def of_board(contents: BusContents) -> dict[str, Any]:
    """The part that changes only with the board."""
    wiring = contents.config.wiring
    return {
        "device": wiring.device,
        "wiring": str(wiring),
        "protocol": wiring.protocol,
        "speed_hz": wiring.speed_hz,
        "lines": [[line.name, line.offset, sorted(line.flags)] for line in wiring.lines],
        "chips": {d.name: [d.config.address, d.config.setup.model] for d in contents.drivers},
        "most_microamps": {d.name: d.most_load_ua for d in contents.drivers},
    }


def of_moment(status: BusStatus) -> dict[str, Any]:
    return {
        "unreached": status.unreached,
        "departing": status.departing,
        "strobe_rest": status.rest,
        "strobe_presets": {d.name: d.flash.preset for d in status.contents.drivers if d.flash},
    }


def migrate(document: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has no protocol, so it is None unless the device or a chip's model tells it."""
    if document["version"] > 1:
        return document
    families = [(find_family(model), model) for _, model in document["chips"].values()]
    is_i2c = "i2c" in document["wiring"] or any(
        family and family.protocols(model) == (protocols.I2C,) for family, model in families
    )
    return {
        **document,
        "protocol": protocols.I2C if is_i2c else None,
        "speed_hz": 100_000,
        "lines": [],
        "most_microamps": {},
        "unreached": [] if document["initialised"] else list(document["chips"]),
        "departing": [],
        "strobe_rest": StrobeRest(),
        "strobe_presets": {},
    }


def wiring_of(document: dict[str, Any]) -> Wiring | None:
    if document["protocol"] not in protocols.PROTOCOLS:
        return None
    device = document["device"]
    if isinstance(device, list):
        device = DeviceMatch(tuple((str(key), str(value)) for key, value in device[0]))
    lines = tuple(
        GpioLine(name, offset, frozenset(flags)) for name, offset, flags in document["lines"]
    )
    return Wiring(document["protocol"], max(1, int(document["speed_hz"])), device, lines)


def chips_of(document: dict[str, Any], with_unreached: bool = False) -> list[DepartingChip]:
    """The chips that the earlier process may have left lit."""
    rows = [
        (name, address, model, document["most_microamps"].get(name, _UNKNOWN_LOAD_UA))
        for name, (address, model) in document["chips"].items()
        if with_unreached or name not in document["unreached"]
    ]
    return [
        DepartingChip(str(name), int(address), model, float(most_ua))
        for name, address, model, most_ua in (*rows, *document["departing"])
        if (family := find_family(model)) and address in family.addresses
    ]


def restore(
    runner: Runner, document: dict[str, Any], journal: bytes, chips_outlive_us: bool
) -> None:
    """Before the buses start."""
    chips, wiring = chips_of(document), wiring_of(document)
    for bus in runner.inventory.buses.values():
        own = bus.config.wiring
        if own.is_same_device(wiring) if wiring else str(own) == document["wiring"]:
            bus.contents.encoder.read_journal(journal)
            _take_over(bus, document, chips, chips_outlive_us)
            return
    if chips and chips_outlive_us and wiring:
        runner.leaving.inherit(document["bus"], wiring, chips)
    elif chips and chips_outlive_us:
        log.warning("bus %s has left the board, but its chips may still be lit", document["bus"])


def _take_over(
    bus: RunningBus, document: dict[str, Any], chips: list[DepartingChip], chips_outlive_us: bool
) -> None:
    departed = {row[1] for row in document["departing"]}
    places = {(chip.address, chip.model) for chip in chips if chip.address not in departed}
    if document["protocol"] not in (None, bus.config.wiring.protocol):
        places = set()
    drivers = bus.contents.drivers
    running = [d for d in drivers if (d.config.address, d.config.setup.model) in places]
    bus.controller.take_over(running, chips if chips_outlive_us else ())
    until_ns, is_unconfirmed = document["strobe_rest"]
    latest_ns = time.monotonic_ns() + _LONGEST_REST_NS
    bus.controller.resume_rest(StrobeRest(min(int(until_ns), latest_ns), bool(is_unconfirmed)))
    for driver in drivers:
        if driver.flash and (preset := document["strobe_presets"].get(driver.name)):
            driver.flash.preset = StrobePreset(*(each and max(1, int(each)) for each in preset))
