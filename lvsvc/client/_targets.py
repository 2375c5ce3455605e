"""Finds the group, bus, chip or LEDs that a target stands for."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from lvsvc.client._records import LedInfo
from lvsvc.errors import InvalidArgsError
from lvsvc.ipc import names
from lvsvc.ipc.targets import ALL as ALL
from lvsvc.ipc.targets import Directory, Part
from lvsvc.text import quoted

# A name or a glob, or several of them.
Targets: TypeAlias = str | Sequence[str]

_PATHS = {"bus": names.bus_path, "chip": names.chip_path, "group": names.group_path}


class Target(NamedTuple):
    """The board, a part of it or any choice of LEDs, with the LEDs that it holds."""

    kind: str  # "all", "group", "bus", "chip", "led", or "leds" for a glob or a list
    name: str
    leds: list[LedInfo]

    @property
    def is_object(self) -> bool:
        """Tell whether the service has a D-Bus object for the target."""
        return self.kind not in ("led", "leds")

    @property
    def path(self) -> str:
        """The path of the D-Bus object that takes the target's frames."""
        if not self.is_object:
            what = "an LED" if self.kind == "led" else "a choice of LEDs"
            raise InvalidArgsError(
                f"{self.name} is {what}; name a chip, a bus or {quoted(ALL)}, "
                "or a [group.NAME] of the board"
            )
        return _PATHS[self.kind](self.name) if self.kind in _PATHS else names.ROOT


def resolve(
    texts: Sequence[str],
    leds: Sequence[LedInfo],
    groups: Iterable[tuple[str, Sequence[str]]],
    others: Iterable[Part] = (),
) -> Target:
    """Find a target by its names or globs. A prefix such as "chip/" settles an ambiguous name.

    `others` holds the buses and chips that may have no LEDs.
    """
    by_name = {led.name: led for led in leds}
    directory = Directory(((led.name, led.bus, led.chip) for led in leds), others)
    for name, members in groups:
        # A reload may have come between the two lists.
        directory.set_group(name, (led for led in members if led in by_name))
    part = directory.find(texts[0]) if len(texts) == 1 else None
    found = [by_name[name] for name in directory.expand_all(texts)]
    return Target(*(part or Part("leds", " ".join(texts))), found)
