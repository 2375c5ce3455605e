"""The D-Bus interface io.lvsvc1.Manager, for what concerns the whole board."""

from collections.abc import Awaitable
from typing import Any

from lvsvc import __version__
from lvsvc.dbus import lists, options, parts, targets
from lvsvc.dbus.callers import Caller
from lvsvc.dbus.objects import RootObject
from lvsvc.dbus.output import play_clip
from lvsvc.dbus.table import Interface, Method, Property, Signal
from lvsvc.engine.futures import Done


def _set_leds(
    root: RootObject, levels: dict[str, bytes], given: dict[str, Any], caller: Caller
) -> Done:
    return root.engine.set_leds(levels, options.parse(given, caller))


def _release_leds(
    root: RootObject, layer: str, leds: list[str], given: dict[str, Any], caller: Caller
) -> Done:
    fade_ms = options.parse(given, caller, options.FADE_ONLY).fade_ms
    return root.engine.release(root.engine.target_of(leds), layer, fade_ms)


def _play_clip(root: RootObject, fd: int, leds: list[str], *rest: Any) -> Awaitable[Done]:
    return play_clip(root.engine, lambda: root.engine.target_of(leds), fd, *rest)


def _set_brightness(root: RootObject, level: int, given: dict[str, Any], caller: Caller) -> Done:
    return root.engine.set_brightness(
        level, options.parse(given, caller, options.FADE_ONLY).fade_ms
    )


def _set_trigger(root: RootObject, leds: list[str], trigger: str, settings: dict[str, Any]) -> Done:
    return root.engine.set_trigger(leds, trigger, {k: v.value for k, v in settings.items()})


def _start_scene(root: RootObject, name: str, given: dict[str, Any], caller: Caller) -> Done:
    return root.director.start(name, options.parse_scene(given, caller))


def _stop_scene(root: RootObject, name: str, given: dict[str, Any], caller: Caller) -> Done:
    fade_ms = options.parse(given, caller, options.FADE_ONLY).fade_ms
    return root.director.stop(name, fade_ms if given else None)


def _sensors(root: RootObject) -> list[tuple[str, str, int, str]]:
    return [
        (each.name, each.unit, 0 if each.error else round(1000 * (each.reading or 0)), each.error)
        for each in root.engine.surroundings.sensors
    ]


MANAGER = Interface(
    "io.lvsvc1.Manager",
    Method("SetLeds", _set_leds, "a{say} levels_by_name, a{sv} options", wants_caller=True),
    Method("ReleaseLeds", _release_leds, "s layer, as leds, a{sv} options", wants_caller=True),
    Method(
        "PlayClipOnLeds",
        _play_clip,
        "h frames, as leds, au durations_us, a{sv} options",
        wants_caller=True,
    ),
    Method("SetBrightness", _set_brightness, "y level, a{sv} options", wants_caller=True),
    Method("SetTrigger", _set_trigger, "as leds, s trigger, a{sv} settings"),
    Method(
        "ListTriggers",
        lists.triggers,
        output="a{s(sa{sv})} triggers",
        if_too_large="call ListTriggerGroups",
    ),
    Method("ListTriggerGroups", lists.trigger_groups, "u first_led", "(a(sa{sv}as)u) page"),
    Method("ListGroups", lists.groups, output="a(sas) groups"),
    Method("ListLeds", lists.leds, output="a(sssasas) leds"),
    Method(
        "ListLayers", lists.layers, output="a(sisbasas) layers", if_too_large="call ListLayerMaps"
    ),
    Method("ListLayerMaps", lists.layer_maps, output="(asa(sisbayay)) maps"),
    Method("ListParts", parts.columns, "s kind", "a{sv} columns"),
    Method("FindTarget", targets.find, "as targets", "(ssu) target"),
    Method("ListTargetLeds", targets.leds, "as targets", "((ssu)a(asas)a(ssasau)) leds"),
    Method("ListTargetLayers", targets.layers, "as targets", "a(su) layers"),
    Method("GetTargetFrame", targets.frame, "as targets", "ay levels"),
    Method("GetTargetLight", targets.light, "as targets", "aq light"),
    Method("StartScene", _start_scene, "s name, a{sv} options", wants_caller=True),
    Method("StopScene", _stop_scene, "s name, a{sv} options", wants_caller=True),
    Method("ListScenes", lambda root: [*root.director.describe()], output="a(ssss) scenes"),
    Signal("SceneStarted", "s name"),
    Signal("SceneEnded", "s name"),
    Signal("SceneChanged", "s name"),
    Method("Reset", lambda root: root.engine.reset(list(root.engine.chips.values()))),
    Method("Reload", lambda root: root.reload()),
    Property("Version", "s", lambda root: __version__, emits="const"),
    Property("Brightness", "y", lambda root: root.engine.brightness),
    Property("Daylight", "y", lambda root: round(255 * root.engine.surroundings.daylight)),
    Property("Sensors", "a(ssis)", _sensors, emits="false"),
)
