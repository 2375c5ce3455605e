"""Reading the LED nodes under a chip's node, which have the kernel's LED properties."""

from collections.abc import Sequence

from lvsvc.board.family import Rules
from lvsvc.board.section import Entry, Section, is_number
from lvsvc.board.tree import properties
from lvsvc.board.tree.node import BadProperty, Node
from lvsvc.board.tree.properties import reporting

# By LED_COLOR_ID.
_COLORS = (
    *("white", "red", "green", "blue", "amber", "violet", "yellow", "ir", "multicolor", "rgb"),
    *("purple", "orange", "pink", "cyan", "lime"),
)


def read_leds(family: Rules, chip: Section, chip_node: Node) -> list[Section]:
    """The LEDs are sorted by their lowest outputs, since the kernel hides the order of nodes."""
    pins = family.pins
    chip.has_led_nodes, found = bool(chip_node.all_children), []
    for node in chip_node.children:
        section = properties.new_section("led", node, node.folder.name.partition("@")[0])
        if "label" not in node:
            _compose_name(section, node)
        outputs = _read_outputs(section, node, pins)
        section.entries["chip"] = Entry(chip.name, node.path, "")
        section.entries["outputs"] = Entry(outputs, node.path, "reg")
        properties.translate(section, node, properties.LED)
        properties.refuse_unknown(section, node, properties.LED)
        for each in node, *node.children:
            _tighten_limits(family, chip, each, list(outputs.values()))
        found.append((min(map(pins.index, outputs.values()), default=0), section))
    return [section for _, section in sorted(found, key=lambda pair: pair[0])]


def _color(node: Node) -> str:
    number = node.cell("color")
    if number >= len(_COLORS):
        raise BadProperty(f"{number} is no colour", "use one of the LED_COLOR_ID values")
    return _COLORS[number]


def _compose_name(section: Section, node: Node) -> None:
    color = function = ""
    with reporting(section, node, "color"):
        color = _color(node) if "color" in node else ""
    with reporting(section, node, "function"):
        function = node.text("function") if "function" in node else ""
    with reporting(section, node, "function-enumerator"):
        if function and "function-enumerator" in node:
            function += f"-{node.cell('function-enumerator')}"
    if color or function:
        section.name = f"{color}:{function}"


def _read_outputs(section: Section, node: Node, pins: Sequence[str]) -> dict[str, str]:
    """A multi-led's reg counts triples of pins, and its children count pins from there."""
    first, outputs = 0, {}
    if node.children:
        with reporting(section, node, "reg"):
            first = 3 * node.cell("reg")
    for each in node.children or [node]:
        color = "white"
        with reporting(section, each, "color"):
            color = _color(each) if "color" in each or node.children else color
            if color in outputs:
                raise BadProperty(f"{color} is given twice", "give each child its own colour")
        with reporting(section, each, "reg"):
            if (index := first + each.cell("reg")) >= len(pins):
                raise BadProperty(f"the chip has no output {index}", f"use 0 to {len(pins) - 1}")
            outputs[color] = pins[index]
    return outputs


def _tighten_limits(family: Rules, chip: Section, node: Node, pins: list[str]) -> None:
    """An LED's limits bind its chip. If one cannot be read, the chip is not safe to drive."""
    limits = [limit for pin in pins for limit in family.limit_keys(pin).items()]
    # An LED whose pins could not be read still limits the chip as a whole.
    for name, key in limits or [("led-max-microamp", "max-current-ma")]:
        if name in node:
            with reporting(chip, node, name):
                value, old = node.cell(name) / 1000, chip.value(key)
                if old is None or (is_number(old) and value < old):
                    chip.entries[key] = Entry(value, node.path, name)
