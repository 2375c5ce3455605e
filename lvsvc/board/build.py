"""Building a Board from its sections, with the checks that span several of them."""

from collections.abc import Sequence

from lvsvc.board import buses, chips, counts, leds, lines, misplaced, names
from lvsvc.board.chips import Declared
from lvsvc.board.family import Rules
from lvsvc.board.model import Board, Bus, Led
from lvsvc.board.section import KINDS, Names, Section
from lvsvc.text import limited_suggestions, path_element, quoted

MAX_BUSES = 128
_MAX_SUGGESTIONS = 100


@limited_suggestions(_MAX_SUGGESTIONS)
def build_board(families: Sequence[Rules], sections: Sequence[Section]) -> Board:
    """The board is only meaningful if no section has problems afterwards."""
    for section in sections:
        names.check_name(section)
    bus_sections, chip_sections, led_sections = (
        [section for section in sections if section.kind == kind] for kind in KINDS
    )
    misplaced.take_out(families, bus_sections + chip_sections + led_sections)
    for section in bus_sections[MAX_BUSES : MAX_BUSES + 1]:
        section.report(
            "", f"there are more than {MAX_BUSES} buses", "spread them over several boards"
        )
    bare_buses = {section.name: buses.read_bus(section) for section in bus_sections}
    buses.check_sharing((s, bus) for s in bus_sections if (bus := bare_buses[s.name]))

    declared = _read_chips(families, chip_sections, bus_sections, bare_buses)
    lines.check_sharing(bus_sections + chip_sections)
    _check_paths([(section, section.name) for section in bus_sections])
    _check_paths([(each.section, each.name) for each in declared])
    _check_addresses(declared)
    declared_leds = _read_leds(families, led_sections, {each.name: each for each in declared})

    complete = []
    for bus in filter(None, bare_buses.values()):
        members = [
            each.chip._replace(leds=declared_leds.get(each.name, each.chip.leds))
            for each in declared
            if each.chip and each.bus == bus.name
        ]
        complete.append(bus._replace(chips=tuple(sorted(members, key=lambda chip: chip.address))))
    return Board(tuple(sorted(complete, key=lambda bus: bus.name)))


def _read_chips(
    families: Sequence[Rules],
    sections: list[Section],
    bus_sections: list[Section],
    bare_buses: dict[str, Bus | None],
) -> list[Declared]:
    resets = {section.name: lines.read_reset(section) for section in bus_sections}
    bus_names = Names(bare_buses)

    def read(section: Section) -> list[Declared]:
        section.require("bus", quoted(next(iter(bare_buses), "sign")))
        bus = section.reference("bus", bus_names) or ""
        return chips.read_chips(families, section, bare_buses.get(bus), resets.get(bus))

    bases, strays = counts.find_changes(sections), counts.report_strays(sections)
    changes = {section.name: section for section in sections if section.name in bases}
    declared = []
    for section in sections:
        if section.name in changes or section.name in strays:
            continue
        for each in read(section):
            # With a bad table to inherit from, each problem would be reported again.
            if each.name in changes and each.address is not None and not section.problems:
                counts.inherit(changes[each.name], section, each.address)
                declared += read(changes[each.name])
            else:
                declared.append(each)
    return declared


def _check_paths(named: list[tuple[Section, str]]) -> None:
    owners: dict[str, Section] = {}
    for section, name in named:
        owner = owners.setdefault(path_element(name), section)
        if owner is not section:
            section.report("", f"the name {quoted(name)} clashes with {owner}", "rename one")


def _check_addresses(declared: list[Declared]) -> None:
    owners: dict[tuple[str, int], Declared] = {}
    reported = set()
    for each in declared:
        if each.bus is None or each.address is None:
            continue
        owner = owners.setdefault((each.bus, each.address), each)
        if owner is not each and each.section not in reported:
            reported.add(each.section)
            message = f"{each.name} and {owner.name} are both at 0x{each.address:x} on {each.bus}"
            each.section.report("address", message, "give each chip of a bus its own address")


def _read_leds(
    families: Sequence[Rules], sections: list[Section], chips: dict[str, Declared]
) -> dict[str, tuple[Led, ...]]:
    by_chip: dict[str, list[Led]] = {}
    chip_names = Names(chips)
    owners: dict[tuple[str, int], Section] = {}
    for section in sections:
        section.require("chip", quoted(next(iter(chips), "tile")))
        chip = chips.get(section.reference("chip", chip_names) or "")
        inherited = leds.Inherited().overridden_by(chip.section) if chip else leds.Inherited()
        led = leds.read_led(families, section, chip.family if chip else None, inherited)
        if chip is None or led is None:
            continue
        by_chip.setdefault(chip.name, []).append(led)
        for color, output in zip(led.colors, led.outputs, strict=True):
            if owner := owners.get((chip.name, output)):
                message = f"the output for {color} already belongs to {owner}"
                section.report("outputs", message, "use each output once")
            owners[chip.name, output] = section

    with_defaults = [each.chip for each in chips.values() if each.chip and each.name not in by_chip]
    default_names = {led.name: chip.name for chip in with_defaults for led in chip.leds}
    for section in sections:
        if section.name in default_names:
            message = f"a default LED of {default_names[section.name]} has this name"
            section.report("", message, "rename it")
    return {name: tuple(found) for name, found in by_chip.items()}
