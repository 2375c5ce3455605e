"""Reading and checking the keys that name GPIO lines: signals, resets and supplies."""

import re
from collections.abc import Iterable

from lvsvc.board.model import ControlLine, GpioLine
from lvsvc.board.section import Section

RESET_KEYS = ("reset-gpio", "reset-active", "reset-pulse-us", "reset-wait-us")
SUPPLY_KEYS = ("supply-gpio", "supply-active", "supply-wait-us")
SIGNAL_KEYS = ("sclk-gpio", "sdata-gpio", "sden-gpio")
FLAGS = ("active-low", "open-drain", "open-source", "pull-up", "pull-down")

_OPPOSITE_FLAGS = ({"open-drain", "open-source"}, {"pull-up", "pull-down"})
# The chips take no data until more than 100 µs after a reset.
_LEAST_WAIT_US = 101
_SECOND_US = 1_000_000


def read_line(section: Section, key: str) -> GpioLine | None:
    value = section.value(key)
    if not isinstance(value, str):
        if key in section:
            section.reject(key, 'a line name such as "GPIO17", or "<gpiochip label>:<offset>"')
        return None
    text, *words = (part.strip() for part in (section.text(key) or "").split(","))
    # A comma may also be part of a name, as in a device-tree path.
    flags = frozenset(word.lower() for word in words if word.lower() in FLAGS)
    text = ",".join([text, *(word for word in words if word.lower() not in FLAGS)])
    if "active-low" in flags and key not in SIGNAL_KEYS:
        remedy = f'write {key.replace("gpio", "active")} = "low"'
        section.report(key, "its polarity has a key of its own", remedy)
    if any(pair <= flags for pair in _OPPOSITE_FLAGS):
        section.report(key, "its flags contradict each other", "keep one of them")
    if not text:
        if flags:
            section.reject(key, "a line's name before its flags")
        return None
    if found := re.fullmatch(r"(.+):([0-9]{1,10})", text):
        return GpioLine(found[1], int(found[2]), flags)
    return GpioLine(text, None, flags)


def read_reset(section: Section, inherited: ControlLine | None = None) -> ControlLine | None:
    if "reset-gpio" not in section:
        section.forbid(RESET_KEYS, "has no effect without reset-gpio in the same table")
        return inherited
    line = read_line(section, "reset-gpio")
    active_low = section.choice("reset-active", ("low", "high")) != "high"
    pulse_us = section.integer("reset-pulse-us", 1, _SECOND_US, 1000)
    wait_us = section.integer("reset-wait-us", _LEAST_WAIT_US, _SECOND_US, 200)
    return ControlLine(line, active_low, pulse_us, wait_us) if line else None


def read_supply(section: Section) -> ControlLine | None:
    if "supply-gpio" not in section:
        section.forbid(SUPPLY_KEYS, "has no effect without supply-gpio")
        return None
    line = read_line(section, "supply-gpio")
    active_low = section.choice("supply-active", ("low", "high")) == "low"
    wait_us = section.integer("supply-wait-us", _LEAST_WAIT_US, 5 * _SECOND_US, 10_000)
    return ControlLine(line, active_low, 0, wait_us) if line else None


def check_sharing(sections: Iterable[Section]) -> None:
    """Only reset and supply lines may be shared, and only by tables that agree on them."""
    users: dict[GpioLine, tuple[Section, str, ControlLine | None]] = {}
    for section in sections:
        controls = {"reset-gpio": read_reset(section)}
        if section.kind == "bus":
            controls["supply-gpio"] = read_supply(section)
        for key in (*SIGNAL_KEYS, *controls):
            line = read_line(section, key)
            if line is None:
                continue
            other, other_key, control = users.setdefault(
                line.pin, (section, key, controls.get(key))
            )
            if other is section and other_key == key:
                continue
            if key != other_key or key in SIGNAL_KEYS:
                section.report(key, f"{line} is also {other}.{other_key}", "use another line")
            elif control != controls[key]:
                message = f"{line} has another polarity, timing or flags in {other}"
                section.report(key, message, "give both tables the same settings")
