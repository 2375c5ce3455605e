"""The files of an LED's folder. Any thread may list and read them; the event loop writes."""

import errno
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from lvsvc.board import triggers
from lvsvc.chips.flash import Flash
from lvsvc.engine.engine import Engine
from lvsvc.engine.futures import Done
from lvsvc.engine.inventory import RunningLed
from lvsvc.nodes import values

_UEVENT_ACTIONS = ("add", "remove", "change", "move", "online", "offline", "bind", "unbind")
_TIMEOUT_STEP_US = 1000


class Folder(NamedTuple):
    engine: Engine
    led: RunningLed

    @property
    def flash(self) -> Flash:
        return self.led.chip.flash


class Attribute(NamedTuple):
    show: Callable[[Folder], object] | None
    store: Callable[[Folder, bytes], Done | None] | None = None
    reports_faults: bool = False  # the kernel keeps a failure of the bus from most writers


def _spaced(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def _store_brightness(folder: Folder, data: bytes) -> Done:
    return folder.engine.set_led_brightness(folder.led, min(values.unsigned(data), 255))


def _store_intensities(folder: Folder, data: bytes) -> Done:
    intensities = values.intensities(data, len(folder.led.config.colors))
    return folder.engine.set_led_intensities(folder.led, intensities)


def _show_trigger(folder: Folder) -> str:
    current = folder.led.trigger.name
    return _spaced(f"[{name}]" if name == current else name for name in triggers.SETTINGS)


def _store_trigger(folder: Folder, data: bytes) -> Done:
    trigger = triggers.named(values.word(data))
    if trigger.name == "oneshot":
        # The kernel presets the delays only for a default trigger.
        trigger = trigger._replace(delay_on=0, delay_off=0)
    return folder.engine.restart_trigger(folder.led, trigger)


def _store_uevent(folder: Folder, data: bytes) -> None:
    if values.word(data).partition(" ")[0] not in _UEVENT_ACTIONS:
        raise values.failure(errno.EINVAL)


def _adjust(folder: Folder, settings: dict[str, Any]) -> Done:
    return folder.engine.set_trigger([folder.led.config.name], folder.led.trigger.name, settings)


def _setting(key: str, parse: Callable[[bytes], object]) -> Attribute:
    def show(folder: Folder) -> object:
        value = getattr(folder.led.trigger, key)
        return _spaced(value) or None if isinstance(value, tuple) else int(value)

    return Attribute(show, lambda folder, data: _adjust(folder, {key: parse(data)}))


def _delays(any_base: bool) -> dict[str, Attribute]:
    def parse(data: bytes) -> int:
        return min(values.unsigned(data, any_base), triggers.MAX_MS)

    return {key: _setting(key, parse) for key in ("delay_on", "delay_off")}


def _store_flash_brightness(folder: Folder, data: bytes) -> Done:
    wanted_ua, flash = values.unsigned(data), folder.flash
    steps_ua = [step for step in flash.steps_ua if 0 < step <= flash.max_ua]
    nearest_ua = min(reversed(steps_ua), key=lambda step: abs(step - wanted_ua))
    return folder.engine.preset_strobe(folder.led.chip, flash.preset._replace(microamps=nearest_ua))


def _store_flash_timeout(folder: Folder, data: bytes) -> Done:
    steps = max(1, (values.unsigned(data) + _TIMEOUT_STEP_US // 2) // _TIMEOUT_STEP_US)
    duration_us = min(steps * _TIMEOUT_STEP_US, folder.flash.max_us)
    preset = folder.flash.preset._replace(duration_us=duration_us)
    return folder.engine.preset_strobe(folder.led.chip, preset)


def _store_flash_strobe(folder: Folder, data: bytes) -> Done:
    if (state := values.unsigned(data)) > 1:
        raise values.failure(errno.EINVAL)
    if state:
        return folder.engine.strobe(folder.led.chip, folder.flash.preset_ua, folder.flash.preset_us)
    return folder.engine.stop_strobe(folder.led.chip)


_ALWAYS = {
    "brightness": Attribute(lambda folder: folder.led.brightness, _store_brightness),
    "max_brightness": Attribute(lambda folder: 255),
    "trigger": Attribute(_show_trigger, _store_trigger),
    "uevent": Attribute(lambda folder: None, _store_uevent),
}
_MULTICOLOR = {
    "multi_index": Attribute(lambda folder: _spaced(folder.led.config.colors)),
    "multi_intensity": Attribute(
        lambda folder: _spaced(folder.led.intensities), _store_intensities
    ),
}
_FLASH = {
    "flash_brightness": Attribute(lambda folder: folder.flash.preset_ua, _store_flash_brightness),
    "max_flash_brightness": Attribute(lambda folder: folder.flash.max_ua),
    "flash_timeout": Attribute(lambda folder: folder.flash.preset_us, _store_flash_timeout),
    "max_flash_timeout": Attribute(lambda folder: folder.flash.max_us),
    "flash_strobe": Attribute(
        lambda folder: int(folder.led.chip.is_strobing),
        _store_flash_strobe,
        reports_faults=True,
    ),
}
_INVERT = {"invert": _setting("invert", lambda data: values.unsigned(data, any_base=True) > 0)}
_OF_TRIGGER = {
    "timer": _delays(any_base=False),
    "oneshot": {
        **_delays(any_base=True),
        **_INVERT,
        "shot": Attribute(None, lambda folder, data: _adjust(folder, {"shot": True})),
    },
    "heartbeat": _INVERT,
    "pattern": {
        "pattern": _setting("pattern", values.pairs),
        "repeat": _setting("repeat", values.signed_32),
    },
}


def attributes_of(led: RunningLed) -> dict[str, Attribute]:
    return {
        **_ALWAYS,
        **(_MULTICOLOR if len(led.config.colors) > 1 else {}),
        **(_FLASH if led.is_flash else {}),
        **_OF_TRIGGER.get(led.trigger.name, {}),
    }
