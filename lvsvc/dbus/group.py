"""The D-Bus interface io.lvsvc1.Group: a group's LEDs and its shape."""

from lvsvc.content.layout import Layout
from lvsvc.dbus.objects import GroupObject
from lvsvc.dbus.table import Interface, Property


def _layout(group: GroupObject) -> Layout:
    return group.running.config.layout or Layout(0, 0, {})


def _places(group: GroupObject) -> dict[str, list[int]]:
    return {name: list(place) for name, place in _layout(group).places.items()}


GROUP = Interface(
    "io.lvsvc1.Group",
    Property("Name", "s", lambda group: group.name, emits="const"),
    Property("Leds", "as", lambda group: list(group.running.config.leds)),
    Property("Width", "u", lambda group: _layout(group).width),
    Property("Height", "u", lambda group: _layout(group).height),
    Property("Places", "a{s(uu)}", _places),
)
