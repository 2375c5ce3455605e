"""The D-Bus interface io.lvsvc1.Manager, for what concerns the whole board."""

from typing import Any

from lvsvc import __version__
from lvsvc.dbus import options
from lvsvc.dbus.callers import Caller
from lvsvc.dbus.objects import RootObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.engine.futures import Done
from lvsvc.ipc.library import Variant


def _set_leds(
    root: RootObject, levels: dict[str, bytes], given: dict[str, Any], caller: Caller
) -> Done:
    return root.engine.set_leds(levels, options.parse(given, caller))


def _set_brightness(root: RootObject, level: int, given: dict[str, Any], caller: Caller) -> Done:
    return root.engine.set_brightness(
        level, options.parse(given, caller, options.FADE_ONLY).fade_ms
    )


def _set_trigger(root: RootObject, leds: list[str], trigger: str, settings: dict[str, Any]) -> Done:
    return root.engine.set_trigger(leds, trigger, {k: v.value for k, v in settings.items()})


def _list_triggers(root: RootObject) -> dict[str, list[object]]:
    def variant(key: str, value: Any) -> Any:
        signature = {"invert": "b", "repeat": "i", "pattern": "au"}.get(key, "u")
        return Variant(signature, list(value) if key == "pattern" else value)

    return {
        name: [trigger.name, {key: variant(key, value) for key, value in trigger.settings.items()}]
        for name, led in root.engine.leds.items()
        if (trigger := led.trigger).name != "none"
    }


def _list_layers(root: RootObject) -> list[list[object]]:
    rows: list[list[object]] = []
    for layer in root.engine.layers():
        covered = [led for led in root.engine.leds.values() if led.is_covered_by(layer.name)]
        shown = [led for led in covered if led.shows(layer.name)]
        names = ([led.config.name for led in leds] for leds in (covered, shown))
        rows.append([layer.name, layer.priority, layer.writer, layer.is_stream, *names])
    return rows


def _list_leds(root: RootObject) -> list[list[object]]:
    return [
        [
            name,
            led.chip.bus.config.name,
            led.chip.driver.name,
            list(led.config.colors),
            [led.chip.driver.config.setup.pins[output] for output in led.config.outputs],
        ]
        for name, led in root.engine.leds.items()
    ]


MANAGER = Interface(
    "io.lvsvc1.Manager",
    Method("SetLeds", _set_leds, "a{say} levels_by_name, a{sv} options", wants_caller=True),
    Method("SetBrightness", _set_brightness, "y level, a{sv} options", wants_caller=True),
    Method("SetTrigger", _set_trigger, "as leds, s trigger, a{sv} settings"),
    Method("ListTriggers", _list_triggers, output="a{s(sa{sv})} triggers"),
    Method("ListLeds", _list_leds, output="a(sssasas) leds"),
    Method("ListLayers", _list_layers, output="a(sisbasas) layers"),
    Method("Reset", lambda root: root.engine.reset(list(root.engine.chips.values()))),
    Method("Reload", lambda root: root.reload()),
    Property("Version", "s", lambda root: __version__, emits="const"),
    Property("Brightness", "y", lambda root: root.engine.brightness),
)
