"""Tables such as [chip.tile3], which change one chip of a table with a `count`."""

import re
from collections.abc import Iterable, Iterator

from lvsvc.board.section import Entry, Section, is_number

_MAX_DIGITS = 4


def find_changes(sections: Iterable[Section]) -> dict[str, Section]:
    """By the name of each table that changes one chip of a count: the table with that count."""
    return {
        section.name: base
        for section, base, number in _numbered(sections)
        if not is_number(count := base.value("count")) or number < count
    }


def report_strays(sections: Iterable[Section]) -> set[str]:
    """Report the tables whose number lies beyond the count, and return their names."""
    sections, strays = list(sections), set[str]()
    changes = find_changes(sections)
    for section, base, _ in _numbered(sections):
        if section.name not in changes and "model" not in section:
            message = f"{base} has a count of {base.value('count')}, so there is no such chip"
            section.report("", message, f"count from {base.name}0, or give it a bus and a model")
            strays.add(section.name)
    return strays


def inherit(section: Section, base: Section, address: int) -> None:
    """Complete a changing table with the keys of its count's, and with its own chip's address."""
    section.forbid(["count"], f"this table changes one chip of {base}")
    own_address = Entry(address, base.entries["address"].file)
    section.entries = base.entries | {"address": own_address} | section.entries
    del section.entries["count"]
    section.has_led_nodes = base.has_led_nodes


def _numbered(sections: Iterable[Section]) -> Iterator[tuple[Section, Section, int]]:
    chips = [section for section in sections if section.kind == "chip"]
    bases = {chip.name: chip for chip in chips if "count" in chip}
    for section in chips:
        # A table with both of these declares a chip of its own.
        if "bus" in section and "model" in section:
            continue
        for digits in range(1, _MAX_DIGITS + 1):
            name, number = section.name[:-digits], section.name[-digits:]
            if name in bases and re.fullmatch(r"0|[1-9][0-9]*", number):
                yield section, bases[name], int(number)
