"""The Manager's methods that take targets by name, so that no client needs a list of all LEDs."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from lvsvc.dbus.objects import RootObject
from lvsvc.engine.engine import Engine
from lvsvc.errors import LimitExceededError
from lvsvc.ipc.targets import ALL, Part, is_glob
from lvsvc.mixer.spans import Target

# Anybody may call these methods, and each glob is tried on every name, on the event loop.
MAX_GLOBS = 64
MAX_GLOB_CHARACTERS = 256

_MAX_NAME_CHARACTERS = 200


def find(root: RootObject, texts: list[str]) -> tuple[str, str, int]:
    part, _, target = _resolve(root.engine, texts)
    return *part, target.size


def frame(root: RootObject, texts: list[str]) -> bytes:
    return root.engine.get_frame(_resolve(root.engine, texts)[2])


def light(root: RootObject, texts: list[str]) -> Sequence[int]:
    return root.engine.get_light(_resolve(root.engine, texts)[2])


def leds(root: RootObject, texts: list[str]) -> tuple[object, ...]:
    """Each wiring and each chip is named once, since a client takes long over every string."""
    part, names, target = _resolve(root.engine, texts)
    wirings: dict[tuple[tuple[str, ...], tuple[str, ...]], int] = {}
    runs = []
    found = map(root.engine.leds.__getitem__, names)
    for chip_name, run in groupby(found, lambda led: led.chip.driver.name):
        chip, configs = root.engine.chips[chip_name], [led.config for led in run]
        pin_of = chip.driver.config.setup.pins.__getitem__
        numbers = [
            wirings.setdefault((led.colors, (*map(pin_of, led.outputs),)), len(wirings))
            for led in configs
        ]
        runs.append((chip.bus.config.name, chip_name, [led.name for led in configs], numbers))
    return (*part, target.size), [*wirings], runs


def layers(root: RootObject, texts: list[str]) -> list[tuple[str, int]]:
    spans = _resolve(root.engine, texts)[2].spans
    found = root.engine.layers()  # first, since it applies the time-outs
    tops = {mixer: mixer.top_layers() for mixer in {span.mixer for span in spans}}
    counts = Counter[str]()
    for span in spans:
        counts.update(tops[span.mixer][span.leds.first_led : sum(span.leds)])
    return [(layer.name, counts[layer.name]) for layer in found]


def _resolve(engine: Engine, texts: list[str]) -> tuple[Part, Sequence[str], Target]:
    directory = engine.directory
    if len(texts) == 1 and (part := directory.find(texts[0])):
        names = directory.leds_of(part)
        if part.kind == "led":
            return part, names, engine.target_of(names)
        if part.kind == ALL:
            return part, names, engine.target
        if part.kind == "group":
            return part, names, engine.groups[part.name].target
        running = engine.buses[part.name] if part.kind == "bus" else engine.chips[part.name]
        return part, names, running.target
    globs = {text for text in texts if is_glob(text) and not directory.named(text)}
    if len(globs) > MAX_GLOBS or any(len(glob) > MAX_GLOB_CHARACTERS for glob in globs):
        raise LimitExceededError(
            f"a call may have {MAX_GLOBS} globs, of {MAX_GLOB_CHARACTERS} characters each"
        )
    chosen = directory.expand_all(texts)
    return Part("leds", " ".join(texts)[:_MAX_NAME_CHARACTERS]), chosen, engine.target_of(chosen)
