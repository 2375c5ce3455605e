"""io.lvsvc1.Manager"""

from typing import Any

from lvsvc import __version__
from lvsvc.dbus.options import refuse_unknown
from lvsvc.dbus.subjects import RootObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.engine.futures import Done


def _set_leds(root: RootObject, levels_by_name: dict[str, bytes], options: dict[str, Any]) -> Done:
    refuse_unknown(options)
    return root.engine.set_leds(levels_by_name)


def _list_leds(root: RootObject) -> list[list[object]]:
    return [
        [
            name,
            led.span.bus.config.name,
            led.chip.driver.name,
            list(led.config.colors),
            [led.chip.driver.config.setup.pins[output] for output in led.config.outputs],
        ]
        for name, led in root.engine.leds.items()
    ]


MANAGER = Interface(
    "io.lvsvc1.Manager",
    Method("SetLeds", _set_leds, "a{say} levels_by_name, a{sv} options"),
    Method("ListLeds", _list_leds, output="a(sssasas) leds"),
    Method("Reset", lambda root: root.engine.reset(list(root.engine.chips.values()))),
    Method("Reload", lambda root: root.reload()),
    Property("Version", "s", lambda root: __version__, emits="const"),
)
