"""The standard D-Bus interfaces: Peer, Introspectable, Properties and ObjectManager."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from lvsvc.dbus.table import Export, Interface, Method, Property, Signal
from lvsvc.errors import Error
from lvsvc.ipc import names
from lvsvc.ipc.encoding import Typed
from lvsvc.ipc.library import Variant
from lvsvc.text import quoted, suggest


class StandardError(Error):
    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.dbus_name = f"{names.BROKER}.Error.{kind}"


class Place(NamedTuple):
    """An object path among all the exported ones. The standard interfaces act on this."""

    path: str
    exports: Mapping[str, Export]

    @property
    def children(self) -> list[str]:
        prefix = self.path.rstrip("/") + "/"
        below = (path.removeprefix(prefix) for path in self.exports if path.startswith(prefix))
        return sorted({path.partition("/")[0] for path in below})

    @property
    def standard_interfaces(self) -> tuple[Interface, ...]:
        if self.path not in self.exports:
            return PEER, INTROSPECTABLE
        if self.path == names.ROOT:
            return PEER, INTROSPECTABLE, PROPERTIES, OBJECT_MANAGER
        return PEER, INTROSPECTABLE, PROPERTIES

    @property
    def own_interfaces(self) -> tuple[Interface, ...]:
        return self.exports[self.path].interfaces if self.path in self.exports else ()


def _values(
    export: Export, interface: Interface, variant: Callable[[str, object], object] = Typed
) -> dict[str, Any]:
    properties = interface.properties.values()
    return {each.name: variant(each.signature, each.getter(export.instance)) for each in properties}


def all_values(
    export: Export, variant: Callable[[str, object], object] = Typed
) -> dict[str, dict[str, Any]]:
    return {interface.name: _values(export, interface, variant) for interface in export.interfaces}


def _introspect(place: Place) -> str:
    interfaces = (*place.standard_interfaces, *place.own_interfaces)
    lines = [line for interface in interfaces for line in interface.xml()]
    children = [f'<node name="{child}"/>' for child in place.children]
    return "\n".join(["<node>", *lines, *children, "</node>", ""])


def _interfaces(place: Place, name: str) -> list[Interface]:
    interfaces = (*place.standard_interfaces, *place.own_interfaces)
    if found := [interface for interface in interfaces if name in ("", interface.name)]:
        return found
    raise StandardError("UnknownInterface", f"{place.path} has no interface {quoted(name)}")


def _property(place: Place, interface: str, name: str) -> Property:
    known = {n: p for each in _interfaces(place, interface) for n, p in each.properties.items()}
    if name not in known:
        advice = suggest(name, known, "introspection lists them")
        raise StandardError("UnknownProperty", f"there is no property {quoted(name)}; {advice}")
    return known[name]


def _get(place: Place, interface: str, name: str) -> Any:
    found = _property(place, interface, name)
    return Variant(found.signature, found.getter(place.exports[place.path].instance))


def _get_all(place: Place, interface: str) -> dict[str, Any]:
    export = place.exports[place.path]
    return {
        k: v for each in _interfaces(place, interface) for k, v in _values(export, each).items()
    }


def _set(place: Place, interface: str, name: str, value: object) -> None:
    found = _property(place, interface, name)
    raise StandardError("PropertyReadOnly", f"{found.name} is read-only; methods change things")


def _managed_objects(place: Place) -> Iterator[tuple[str, object]]:
    return ((path, all_values(each)) for path, each in place.exports.items() if path != place.path)


def _machine_id(place: Place) -> str:
    for path in Path("/etc/machine-id"), Path("/var/lib/dbus/machine-id"):
        if path.exists():
            return path.read_text().strip()
    raise StandardError("FileNotFound", "this machine has no machine-id")


PEER = Interface(
    f"{names.BROKER}.Peer",
    Method("Ping", lambda place: None),
    Method("GetMachineId", _machine_id, output="s machine_uuid"),
)
INTROSPECTABLE = Interface(
    f"{names.BROKER}.Introspectable", Method("Introspect", _introspect, output="s xml_data")
)
PROPERTIES = Interface(
    names.PROPERTIES,
    Method("Get", _get, "s interface_name, s property_name", "v value"),
    Method("GetAll", _get_all, "s interface_name", "a{sv} props"),
    Method("Set", _set, "s interface_name, s property_name, v value"),
    Signal("PropertiesChanged", "s interface_name, a{sv} changed, as invalidated"),
)
OBJECT_MANAGER = Interface(
    names.OBJECT_MANAGER,
    Method("GetManagedObjects", _managed_objects, output="a{oa{sa{sv}}} objects"),
    Signal("InterfacesAdded", "o object_path, a{sa{sv}} interfaces_and_properties"),
    Signal("InterfacesRemoved", "o object_path, as interfaces"),
)
