"""The rows of the Manager's List methods. They are made one by one, as the reply takes them."""

from collections.abc import Iterator
from itertools import compress

from lvsvc.board.triggers import Trigger
from lvsvc.dbus.objects import RootObject
from lvsvc.engine.engine import Engine
from lvsvc.ipc import bitmaps
from lvsvc.ipc.encoding import Typed

# The patterns of one page have about this many numbers, which take 1 MiB.
PAGE_NUMBERS = 1 << 18

_SETTING_TYPES = {"invert": "b", "repeat": "i", "pattern": "au"}


def leds(root: RootObject) -> Iterator[tuple[object, ...]]:
    for bus in root.engine.buses.values():
        for chip in bus.config.chips:
            for led in chip.leds:
                pins = [chip.setup.pins[output] for output in led.outputs]
                yield led.name, bus.config.name, chip.name, led.colors, pins


def groups(root: RootObject) -> Iterator[tuple[object, ...]]:
    return ((group.name, group.leds) for group in root.engine.board.groups)


def triggers(root: RootObject) -> Iterator[tuple[object, ...]]:
    for name, led in root.engine.leds.items():
        if (trigger := led.trigger).name != "none":
            yield name, (trigger.name, _settings(trigger))


def trigger_groups(root: RootObject, first_led: int) -> tuple[list[tuple[object, ...]], int]:
    """One page, and the position of the next page's first LED, or 0 after the last page."""
    groups: dict[Trigger, list[str]] = {}
    numbers = next_led = 0
    previous, names = None, list[str]()
    for position, led in enumerate([*root.engine.leds.values()][first_led:], first_led):
        if (trigger := led.trigger).name == "none":
            continue
        # Neighbours mostly share one object, and a long pattern is slow to look up.
        if trigger is not previous:
            if trigger not in groups:
                if numbers >= PAGE_NUMBERS:
                    next_led = position
                    break
                numbers += len(trigger.pattern)
            previous, names = trigger, groups.setdefault(trigger, [])
        names.append(led.config.name)
    return [(each.name, _settings(each), names) for each, names in groups.items()], next_led


def layers(root: RootObject) -> Iterator[tuple[object, ...]]:
    names = [*root.engine.leds]
    for layer, covered, shown in _layer_flags(root.engine):
        yield *layer, compress(names, covered), compress(names, shown)


def layer_maps(root: RootObject) -> tuple[list[str], Iterator[tuple[object, ...]]]:
    rows = _layer_flags(root.engine)
    return [*root.engine.leds], ((*layer, *map(bitmaps.pack, flags)) for layer, *flags in rows)


def _settings(trigger: Trigger) -> dict[str, Typed]:
    return {k: Typed(_SETTING_TYPES.get(k, "u"), value) for k, value in trigger.settings.items()}


def _layer_flags(engine: Engine) -> Iterator[tuple[tuple[object, ...], bytes, bytes]]:
    """Each layer, with a byte for each LED that says if it is covered, and one if it shows it."""
    found, mixers = engine.layers(), [span.mixer for span in engine.target.spans]
    numbers = {layer.name: number for number, layer in enumerate(found)}
    tops = bytes(numbers[name] for mixer in mixers for name in mixer.top_layers())
    for number, layer in enumerate(found):
        covered = b"".join(mixer.coverage(layer.name) for mixer in mixers)
        shown = tops.translate(bytes(each == number for each in range(256)))
        yield (layer.name, layer.priority, layer.writer, layer.is_stream), covered, shown
