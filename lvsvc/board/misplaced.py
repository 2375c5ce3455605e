"""Finding keys that are spelled right, but stand in the wrong table."""

from collections.abc import Iterable, Sequence

from lvsvc.board import buses, chips, daylight, groups, leds
from lvsvc.board.family import Rules
from lvsvc.board.section import Section
from lvsvc.text import quoted

_HOMES = {"bus": "the bus", "chip": "the chip", "led": "an LED", "group": "a group"}


def take_out(families: Sequence[Rules], sections: Iterable[Section]) -> None:
    """Report and remove them, so that no similar key of their table is suggested instead."""
    keys = {"bus": buses.KEYS, "chip": chips.keys(families), "led": leds.KEYS, "group": groups.KEYS}
    keys["daylight"] = daylight.KEYS
    for section in sections:
        for key in [key for key in section.entries if key not in keys[section.kind]]:
            value = section.value(key)
            if homes := [kind for kind in _HOMES if key.replace("_", "-") in keys[kind]]:
                if section.kind in homes:
                    continue
                owners = " or ".join(_HOMES[kind] for kind in homes)
                tables = " or ".join(_table(section, kind) for kind in homes)
                section.report(key, f"this key belongs on {owners}", f"move it to {tables}")
            elif isinstance(value, dict) and not value.keys().isdisjoint(keys[section.kind]):
                header = f"[{section.kind}.{quoted(f'{section.name}.{key}')}]"
                section.report(key, "a dot splits the name", f"quote the name, as in {header}")
            else:
                continue
            del section.entries[key]


def _table(section: Section, kind: str) -> str:
    name = section.value(kind)
    return f"[{Section(kind, name if isinstance(name, str) else 'NAME', '')}]"
