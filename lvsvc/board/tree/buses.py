"""Finding our buses and chips in the tree."""

import glob
import re
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from lvsvc.board import parts
from lvsvc.board.problems import Problem
from lvsvc.board.section import Entry, Section
from lvsvc.board.tree import properties
from lvsvc.board.tree.leds import read_leds
from lvsvc.board.tree.node import Node
from lvsvc.text import either, suggest

BUSES = {
    "onnn,lv-2wire": (parts.TWO_WIRE, properties.SPI_BUS),
    "onnn,lv-3wire": (parts.THREE_WIRE, properties.SPI_BUS),
    "onnn,lv-2wire-gpio": (parts.TWO_WIRE, properties.GPIO_BUS),
    "onnn,lv-3wire-gpio": (parts.THREE_WIRE, properties.GPIO_BUS),
}
CHIPS = {f"onnn,{model}": model for model in parts.MODEL_NAMES.values()}
BUS_LABEL = "onnn,bus-label"

_MAX_DERIVED_NAME = 36


class Branch(NamedTuple):
    """A bus's node, or an I2C adapter's, and all that is on it."""

    folder: Path
    sections: list[Section]
    problems: list[Problem]  # of nodes that gave no section


def read_tree(folder: Path) -> list[Branch]:
    branches, taken = [], dict[tuple[str, str], str]()
    for node in Node(folder).walk():
        if compatible := _most_specific(node, BUSES):
            branches.append(_keep_unique(_read_serial_bus(node, compatible), taken))
        elif any(_most_specific(child, CHIPS) for child in node.children):
            branches.append(_keep_unique(_read_adapter(node), taken))
    return branches


def _most_specific(node: Node, known: Collection[str]) -> str | None:
    return next((each for each in node.compatibles if each in known), None)


def _derived_name(node: Node) -> str:
    """From the node's path, which no renumbering of devices changes."""
    name = re.sub(r"\W+", "_", re.sub(r"^/soc/", "", node.path), flags=re.ASCII).strip("_")
    if len(name) > _MAX_DERIVED_NAME:
        checksum = zlib.crc32(node.path.encode(errors="replace")) & 0xFFFF
        name = f"{name[5 - _MAX_DERIVED_NAME :].lstrip('_')}_{checksum:04x}"
    return name or "root"


def _set_wiring(bus: Section, node: Node, protocol: str, has_device: bool) -> None:
    bus.entries["protocol"] = Entry(protocol, node.path, "compatible")
    if has_device:
        bus.entries["device"] = Entry({"OF_FULLNAME": glob.escape(node.path)}, node.path, "")


def _read_serial_bus(node: Node, compatible: str) -> Branch:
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
        if model := _most_specific(child, CHIPS):
            branch.sections.extend(_read_chip(child, model, bus, properties.CHIP))
        else:
            remedy = f"use {', '.join(CHIPS)}"
            branch.problems.append(Problem(child.path, "compatible", "is no known chip", remedy))
    return branch


def _read_adapter(node: Node) -> Branch:
    chips = [(child, model) for child in node.children if (model := _most_specific(child, CHIPS))]
    if node.compatibles[0].startswith("onnn,"):
        remedy = suggest(node.compatibles[0], BUSES, f"use {either(BUSES)}")
        return Branch(
            node.folder, [], [Problem(node.path, "compatible", "is no known bus", remedy)]
        )
    # An I2C address is never as low as a chip select.
    remedy = 'put it under an "onnn,lv-2wire" or "onnn,lv-3wire" node, or give its 7-bit address'
    problems = [
        Problem(child.path, "reg", "is no I2C address, and the parent is no bus of ours", remedy)
        for child, _ in chips
        if "reg" in child and int.from_bytes(child.raw("reg")[:4]) < parts.NCP5608_ADDRESS
    ]
    chips = [pair for pair in chips if all(pair[0].path != each.file for each in problems)]
    if not chips:
        return Branch(node.folder, [], problems)
    bus = properties.new_section("bus", node, _derived_name(node))
    _set_wiring(bus, node, parts.I2C, has_device=True)
    properties.translate(bus, node, properties.ADAPTER)
    for child, _ in chips:
        properties.translate(bus, child, {**properties.ANY_BUS, BUS_LABEL: properties.text("name")})
    if label := bus.entries.pop("name", None):
        bus.name = str(label.value)
    known = {*properties.CHIP, *properties.ANY_BUS, BUS_LABEL}
    sections = [
        section for child, model in chips for section in _read_chip(child, model, bus, known)
    ]
    return Branch(node.folder, [bus, *sections], problems)


def _read_chip(node: Node, compatible: str, bus: Section, known: Collection[str]) -> list[Section]:
    chip = properties.new_section(
        "chip", node, f"{bus.name}_{int.from_bytes(node.raw('reg')[:4]):x}"
    )
    chip.entries["bus"] = Entry(bus.name, node.path, "")
    chip.entries["model"] = Entry(CHIPS[compatible], node.path, "compatible")
    properties.translate(chip, node, properties.CHIP)
    properties.refuse_unknown(chip, node, known)
    return [chip, *read_leds(chip, node)]


def _keep_unique(branch: Branch, taken: dict[tuple[str, str], str]) -> Branch:
    """A second LED of a name gets a suffix, as in the kernel. A second bus or chip is skipped."""
    kept: list[Section] = []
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
            kept.append(section)
        else:
            message = f"{owner} has the same name"
            branch.problems.append(Problem(section.file, "label", message, "choose another label"))
            skipped_paths.append(section.file)
    return branch._replace(sections=kept)
