"""Tables of which device-tree property stands for which board-file key, and in what unit."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeAlias

from lvsvc.board.problems import Problem
from lvsvc.board.section import Entry, Section
from lvsvc.board.tree.node import BadProperty, Node
from lvsvc.board.tree.specifiers import read_specifier
from lvsvc.text import suggest

# From a node and a property's name to keys and their values.
Reader: TypeAlias = Callable[[Node, str], Mapping[str, object]]
Table: TypeAlias = Mapping[str, tuple[str, Reader]]

# The bits of a GPIO specifier's last cell.
_ACTIVE_LOW, _SINGLE_ENDED, _OPEN_DRAIN, _PULL_UP, _PULL_DOWN = 1, 2, 4, 16, 32


def number(key: str, divisor: int = 1, signed: bool = False) -> tuple[str, Reader]:
    def read(node: Node, name: str) -> Mapping[str, object]:
        values = [cell / divisor if divisor > 1 else cell for cell in node.cells(name, signed)]
        return {key: values if len(values) > 1 else values[0]}

    return key, read


def text(key: str) -> tuple[str, Reader]:
    return key, lambda node, name: {key: node.text(name)}


def flag(key: str, value: object) -> tuple[str, Reader]:
    return key, lambda node, name: {key: value}


def gpio(key: str, polarity_key: str | None = None) -> tuple[str, Reader]:
    def read(node: Node, name: str) -> Mapping[str, object]:
        line, bits = read_specifier(node, name)
        flags = [
            flag for flag, bit in (("pull-up", _PULL_UP), ("pull-down", _PULL_DOWN)) if bits & bit
        ]
        if bits & _SINGLE_ENDED:
            flags.append("open-drain" if bits & _OPEN_DRAIN else "open-source")
        if polarity_key is None:
            if bits & _ACTIVE_LOW:
                flags.append("active-low")
            return {key: ",".join([line, *flags])}
        return {
            key: ",".join([line, *flags]),
            polarity_key: "low" if bits & _ACTIVE_LOW else "high",
        }

    return key, read


RESET: Table = {
    "reset-gpios": gpio("reset-gpio", "reset-active"),
    "onnn,reset-pulse-us": number("reset-pulse-us"),
    "onnn,reset-wait-us": number("reset-wait-us"),
}
# An I2C adapter's node belongs to its own driver, so on I2C these go on any chip's node.
ANY_BUS: Table = {
    "enable-gpios": gpio("supply-gpio", "supply-active"),
    "onnn,enable-wait-us": number("supply-wait-us"),
    "onnn,budget-microamp": number("budget-ma", 1000),
    "onnn,refresh-ms": number("refresh-ms"),
    "retain-state-shutdown": flag("on-exit", "hold"),
}
SPI_BUS: Table = {**ANY_BUS, **RESET, "spi-max-frequency": number("speed-hz")}
GPIO_BUS: Table = {
    **ANY_BUS,
    **RESET,
    "clock-frequency": number("speed-hz"),
    "sclk-gpios": gpio("sclk-gpio"),
    "sdata-gpios": gpio("sdata-gpio"),
    "sden-gpios": gpio("sden-gpio"),
}
ADAPTER: Table = {"clock-frequency": number("speed-hz")}
# The properties that every chip has. Each family adds its own.
CHIP: Table = {
    **RESET,
    "reg": number("address"),
    "onnn,kernel-led": flag("kernel-led", True),
    "default-state": text("default-state"),
    "onnn,max-microamp": number("max-current-ma", 1000),
    "onnn,gamma-percent": number("gamma", 100),
}
LED: Table = {
    "onnn,kernel-led": flag("kernel-led", True),
    "linux,default-trigger": text("default-trigger"),
    "led-pattern": number("trigger-pattern"),
    "default-state": text("default-state"),
    "retain-state-shutdown": flag("on-exit", "hold"),
}


@contextmanager
def reporting(section: Section, node: Node, name: str) -> Iterator[None]:
    """Record a bad property as a problem of the section."""
    try:
        yield
    except BadProperty as error:
        section.problems.append(Problem(node.path, name, *error.args))


def new_section(kind: str, node: Node, unlabelled: str) -> Section:
    section = Section(kind, unlabelled, node.path)
    section.is_node = True
    if "label" in node:
        with reporting(section, node, "label"):
            section.name = node.text("label")
    return section


def translate(section: Section, node: Node, table: Table) -> None:
    for name, (key, read) in table.items():
        section.property_names[key] = name
        if name not in node:
            continue
        with reporting(section, node, name):
            for each, value in read(node, name).items():
                entry = section.entries.setdefault(each, Entry(value, node.path, name))
                if entry.value != value:
                    raise BadProperty(f"differs from {entry.file}", "give it once")


def refuse_unknown(section: Section, node: Node, known: Collection[str]) -> None:
    """Report a property that has our prefix, or that of a known chip's vendor, but is unknown."""
    vendors = {"onnn", *(name.partition(",")[0] for name in known if "," in name)} - {"linux"}
    prefixes = tuple(f"{vendor}," for vendor in vendors)
    for name in node.property_names:
        if name.startswith(prefixes) and name not in known:
            remedy = suggest(name, known, "remove it")
            section.problems.append(Problem(node.path, name, "unknown property here", remedy))
