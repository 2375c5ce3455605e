"""Finding keys that are spelled right, but stand in the wrong table."""

from collections.abc import Iterable, Sequence

from lvsvc.board import buses, chips, daylight, groups, leds
from lvsvc.board.family import Rules
from lvsvc.board.section import Section
from lvsvc.text import quoted

_HOMES = {
    "bus": "the bus",
    "chip": "the chip",
    "led": "an LED",
    "group": "a group",
    "daylight": "the daylight table",
}


def take_out(families: Sequence[Rules], sections: Iterable[Section]) -> None:
    """Report and remove them, so that no similar key of their table is suggested instead."""
    keys = {"bus": buses.KEYS, "chip": chips.keys(families), "led": leds.KEYS, "group": groups.KEYS}
    # A stray `sensor` is more likely a chip's ambient-sensor, which is then suggested.
    keys["daylight"] = (daylight.CURVE,)
    for section in sections:
        own = daylight.KEYS if section.kind == "daylight" else keys[section.kind]
        for key in [key for key in section.entries if key not in own]:
            value = section.value(key)
            if homes := [kind for kind in keys if key.replace("_", "-") in keys[kind]]:
                if section.kind in homes:
                    continue
                owners = " or ".join(_HOMES[kind] for kind in homes)
                tables = " or ".join(_table(section, kind) for kind in homes)
                section.report(key, f"this key belongs on {owners}", f"move it to {tables}")
            elif isinstance(value, dict) and not value.keys().isdisjoint(own):
                section.report(key, *_about_the_dot(section, key))
            else:
                continue
            del section.entries[key]


def _about_the_dot(section: Section, key: str) -> tuple[str, str]:
    if section.kind == "daylight":
        return "a board has only one such table", "write [daylight], without a name"
    header = f"[{section.kind}.{quoted(f'{section.name}.{key}')}]"
    return "a dot splits the name", f"quote the name, as in {header}"


def _table(section: Section, kind: str) -> str:
    name = section.value(kind)
    return f"[{Section(kind, name if isinstance(name, str) else 'NAME', '')}]"
