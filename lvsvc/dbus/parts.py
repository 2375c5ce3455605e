"""The properties of all buses, chips or groups as columns, which a client reads quickly."""

from collections.abc import Sequence

from lvsvc.dbus.bus import BUS
from lvsvc.dbus.chip import CHIP
from lvsvc.dbus.flash import FLASH
from lvsvc.dbus.group import GROUP
from lvsvc.dbus.objects import BusObject, ChipObject, GroupObject, RootObject
from lvsvc.dbus.output import OUTPUT
from lvsvc.dbus.table import Interface
from lvsvc.errors import InvalidArgsError
from lvsvc.ipc.encoding import Typed
from lvsvc.text import quoted


def columns(root: RootObject, kind: str) -> dict[str, Typed]:
    engine = root.engine
    if kind == "bus":
        return _columns(BUS, [BusObject(engine, name) for name in engine.buses])
    if kind == "group":
        return _columns(GROUP, [GroupObject(engine, name) for name in engine.groups])
    if kind != "chip":
        raise InvalidArgsError(f'the kind must be "bus", "chip" or "group", not {quoted(kind)}')
    chips = [ChipObject(engine, name) for name in engine.chips]
    found = _columns(CHIP, chips)
    found["BusName"] = Typed("as", [chip.running.bus.config.name for chip in chips])
    for each in FLASH.properties.values():
        values = [each.getter(chip) if chip.running.driver.flash else 0 for chip in chips]
        found[each.name] = Typed(f"a{each.signature}", values)
    return found


def _columns(interface: Interface, parts: Sequence[object]) -> dict[str, Typed]:
    return {
        name: Typed(f"a{each.signature}", [*map(each.getter, parts)])
        for name, each in (interface.properties | OUTPUT.properties).items()
    }
