"""Checks the a{sv} options of the D-Bus methods that write to LEDs."""

from collections.abc import Collection, Mapping
from typing import Any

from lvsvc.dbus.callers import Caller
from lvsvc.errors import InvalidArgsError
from lvsvc.mixer.layers import Options
from lvsvc.scenes.run import Overrides
from lvsvc.text import either, quoted, suggest

_INTEGER_TYPES = "ynqiuxt"
_RANGES = {
    "priority": (-(2**31), 2**31 - 1),
    "fade_ms": (0, 2**32 - 1),
    "timeout_ms": (0, 2**32 - 1),
}

ALL = ("layer", *_RANGES, "transient")
FADE_ONLY = ("fade_ms",)


def parse(given: Mapping[str, Any], caller: Caller, allowed: Collection[str] = ALL) -> Options:
    values = {}
    for name, variant in given.items():
        if name not in allowed:
            advice = suggest(name, allowed, f"this method takes {either(allowed)}")
            raise InvalidArgsError(f"unknown option {quoted(name)}; {advice}")
        values[name] = _checked(name, variant.signature, variant.value)
    owner = caller.as_owner() if values.pop("transient", False) else 0
    return Options(**values, owner=owner, writer=caller.name)


def parse_clip(given: Mapping[str, Any], caller: Caller) -> tuple[Options, bool]:
    """Also returns whether the clip loops."""
    others = {name: variant for name, variant in given.items() if name != "loop"}
    loop = "loop" in given and _checked("loop", given["loop"].signature, given["loop"].value)
    return parse(others, caller, (*ALL, "loop")), loop


def parse_scene(given: Mapping[str, Any], caller: Caller) -> Overrides:
    """An option that is not given is left to the scene."""
    options, loop = parse_clip(given, caller)
    values = {**options._asdict(), "loop": loop}
    named: dict[str, Any] = {name: values[name] for name in given if name != "transient"}
    return Overrides(**named, owner=options.owner, writer=options.writer)


def _checked(name: str, signature: str, value: Any) -> Any:
    if name in _RANGES:
        low, high = _RANGES[name]
        valid = signature in _INTEGER_TYPES and len(signature) == 1 and low <= value <= high
        expected = f"an integer from {low} to {high}"
    elif name == "layer":
        valid, expected = signature == "s" and value, "a name"
    else:
        valid, expected = signature == "b", "a boolean"
    if not valid:
        raise InvalidArgsError(
            f"the option {name} must be {expected}, not {signature} {quoted(value)}"
        )
    return value
