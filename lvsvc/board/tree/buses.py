"""Finding lvsvc's buses and chips in the device tree, and making a section of each."""

import glob
import re
import zlib
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from lvsvc.board import protocols
from lvsvc.board.family import Rules
from lvsvc.board.problems import Problem
from lvsvc.board.section import Entry, Section
from lvsvc.board.tree import properties
from lvsvc.board.tree.leds import read_leds
from lvsvc.board.tree.node import Node
from lvsvc.text import either, suggest

BUSES = {
    "onnn,lv-2wire": (protocols.TWO_WIRE, properties.SPI_BUS),
    "onnn,lv-3wire": (protocols.THREE_WIRE, properties.SPI_BUS),
    "onnn,lv-2wire-gpio": (protocols.TWO_WIRE, properties.GPIO_BUS),
    "onnn,lv-3wire-gpio": (protocols.THREE_WIRE, properties.GPIO_BUS),
}
BUS_LABEL = "onnn,bus-label"

_MAX_DERIVED_NAME = 36


class Branch(NamedTuple):
    """A bus's node, or an I2C adapter's, and all that is on it."""

    folder: Path
    sections: list[Section]
    problems: list[Problem]  # of nodes that gave no section


class _Model(NamedTuple):
    """What a chip's compatible stands for."""

    name: str
    family: Rules
    properties: properties.Table


def chip_properties(families: Sequence[Rules]) -> properties.Table:
    """Every property that a chip of some family can have."""
    tables = (properties.CHIP, *(family.properties for family in families))
    return {name: meaning for table in tables for name, meaning in table.items()}


def read_tree(families: Sequence[Rules], folder: Path) -> list[Branch]:
    """Raises BoardError if a part of the tree is there but cannot be read."""
    # Other families' properties are read too, so that the checks can say that they do not apply.
    models = {
        compatible: _Model(name, family, {**chip_properties(families), **family.properties})
        for family in families
        for compatible, name in family.compatibles.items()
    }
    branches, taken = [], dict[tuple[str, str], str]()
    for node in Node(folder).walk():
        if compatible := _most_specific(node, BUSES):
            branches.append(_keep_unique(_read_serial_bus(node, compatible, models), taken))
        elif any(_most_specific(child, models) for child in node.children):
            branches.append(_keep_unique(_read_adapter(node, models), taken))
    return branches


def _most_specific(node: Node, known: Collection[str]) -> str | None:
    return next((each for each in node.compatibles if each in known), None)


def _derived_name(node: Node) -> str:
    """Make a name from the node's path, which stays the same when devices are renumbered."""
    name = re.sub(r"\W+", "_", re.sub(r"^/soc/", "", node.path), flags=re.ASCII).strip("_")
    if len(name) > _MAX_DERIVED_NAME:
        checksum = zlib.crc32(node.path.encode(errors="replace")) & 0xFFFF
        name = f"{name[5 - _MAX_DERIVED_NAME :].lstrip('_')}_{checksum:04x}"
    return name or "root"


def _set_wiring(bus: Section, node: Node, protocol: str, has_device: bool) -> None:
    bus.entries["protocol"] = Entry(protocol, node.path, "compatible")
    if has_device:
        bus.entries["device"] = Entry({"OF_FULLNAME": glob.escape(node.path)}, node.path, "")


def _read_serial_bus(node: Node, compatible: str, models: dict[str, _Model]) -> Branch:
    protocol, table = BUSES[compatible]
    bus = properties.new_section("bus", node, _derived_name(node))
    _set_wiring(bus, node, protocol, has_device=table is properties.SPI_BUS)
    properties.translate(bus, node, table)
    properties.refuse_unknown(bus, node, table)
    if compatible == "onnn,lv-3wire" and "spi-cs-high" not in node:
        remedy = "add it, since SDEN is active high"
        bus.problems.append(Problem(node.path, "spi-cs-high", "missing", remedy))
    branch = Branch(node.folder, [bus], [])
    for child in node.children:
        if found := _most_specific(child, models):
            branch.sections.extend(_read_chip(child, models[found], bus))
        else:
            remedy = f"use {', '.join(models)}"
            branch.problems.append(Problem(child.path, "compatible", "is no known chip", remedy))
    return branch


def _read_adapter(node: Node, models: dict[str, _Model]) -> Branch:
    chips = [
        (child, models[found])
        for child in node.children
        if (found := _most_specific(child, models))
    ]
    if node.compatibles[0].startswith("onnn,"):
        remedy = suggest(node.compatibles[0], BUSES, f"use {either(BUSES)}")
        return Branch(
            node.folder, [], [Problem(node.path, "compatible", "is no known bus", remedy)]
        )
    # A reg below the family's addresses is a strap or a chip select, so this is no I2C adapter.
    remedy = 'put it under an "onnn,lv-2wire" or "onnn,lv-3wire" node, or give its 7-bit address'
    problems = [
        Problem(child.path, "reg", "is no I2C address, and the parent is no bus of ours", remedy)
        for child, model in chips
        if "reg" in child and int.from_bytes(child.raw("reg")[:4]) < model.family.addresses[0]
    ]
    chips = [pair for pair in chips if all(pair[0].path != each.file for each in problems)]
    if not chips:
        return Branch(node.folder, [], problems)
    bus = properties.new_section("bus", node, _derived_name(node))
    _set_wiring(bus, node, protocols.I2C, has_device=True)
    properties.translate(bus, node, properties.ADAPTER)
    for child, _ in chips:
        properties.translate(bus, child, {**properties.ANY_BUS, BUS_LABEL: properties.text("name")})
    if label := bus.entries.pop("name", None):
        bus.name = str(label.value)
    of_bus = (*properties.ANY_BUS, BUS_LABEL)
    sections = [
        section for child, model in chips for section in _read_chip(child, model, bus, of_bus)
    ]
    return Branch(node.folder, [bus, *sections], problems)


def _read_chip(
    node: Node, model: _Model, bus: Section, bus_properties: Collection[str] = ()
) -> list[Section]:
    chip = properties.new_section(
        "chip", node, f"{bus.name}_{int.from_bytes(node.raw('reg')[:4]):x}"
    )
    chip.entries["bus"] = Entry(bus.name, node.path, "")
    chip.entries["model"] = Entry(model.name, node.path, "compatible")
    properties.translate(chip, node, model.properties)
    properties.refuse_unknown(chip, node, {*model.properties, *bus_properties})
    return [chip, *read_leds(model.family, chip, node)]


def _keep_unique(branch: Branch, taken: dict[tuple[str, str], str]) -> Branch:
    """A second LED of a name gets a suffix, as in the kernel. A second bus or chip is skipped."""
    unique: list[Section] = []
    skipped_paths: list[str] = []
    for section in branch.sections:
        if any(section.file.startswith(f"{path.rstrip('/')}/") for path in skipped_paths):
            continue
        name, suffix = section.name, 0
        while section.kind == "led" and ("led", section.name) in taken:
            suffix += 1
            section.name = f"{name}_{suffix}"
        owner = taken.setdefault((section.kind, section.name), section.file)
        if owner == section.file:
            unique.append(section)
        else:
            message = f"{owner} has the same name"
            branch.problems.append(Problem(section.file, "label", message, "choose another label"))
            skipped_paths.append(section.file)
    return branch._replace(sections=unique)
