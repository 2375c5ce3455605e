"""The warnings about a valid board: ratings that limit it or may be passed, and layouts' notes."""

from collections.abc import Hashable
from typing import NamedTuple

from lvsvc.board.model import Board, Chip
from lvsvc.chips import family_of, make_driver
from lvsvc.chips.family import Caution
from lvsvc.text import printable


class BoardWarning(NamedTuple):
    chips: tuple[str, ...]  # empty if it is about a group, which the key then names
    key: str
    message: str
    remedy: str

    def __str__(self) -> str:
        if not self.chips:
            return printable(f"{self.key}: {self.message}; {self.remedy}")
        first, *others = self.chips
        who = f"chip {first} and {len(others)} more" if others else f"chip {first}"
        return printable(f"{who}: {self.key}: {self.message}; {self.remedy}")


def warnings_of(board: Board) -> list[BoardWarning]:
    """Chips with the same trouble share one warning, so that a sign of 56 gives one line."""
    by_kind: dict[Hashable, list[Caution]] = {}
    names: dict[Caution, list[str]] = {}
    for chip in (chip for bus in board.buses for chip in bus.chips):
        # The chips of one table share their setup, so a driver is made for only one of them.
        kind = id(chip.setup), tuple((led.colors, led.outputs) for led in chip.leds)
        if kind not in by_kind:
            by_kind[kind] = _cautions(chip)
        for caution in by_kind[kind]:
            names.setdefault(caution, []).append(chip.name)
    warnings = [BoardWarning(tuple(chips), *caution) for caution, chips in names.items()]
    for group in board.groups:
        for note in group.layout.notes if group.layout else ():
            message, _, remedy = note.partition("; ")
            remedy = remedy or "correct the file if that is not meant"
            warnings.append(BoardWarning((), f"group.{group.name}.layout", message, remedy))
    return warnings


def _cautions(chip: Chip) -> list[Caution]:
    return list(family_of(chip.setup.model).cautions(chip.setup, make_driver(chip)))
