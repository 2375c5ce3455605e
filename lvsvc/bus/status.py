"""What a bus tells of itself, so that the next process can take over its duties."""

from typing import NamedTuple

from lvsvc.bus.contents import BusContents


class DepartingChip(NamedTuple):
    """A chip that has left the board, and is not yet known to be dark."""

    name: str
    address: int
    model: str
    most_ua: float


class StrobeRest(NamedTuple):
    until_ns: int = 0
    # No write has succeeded since a strobe was lit, so its rest has not even begun.
    is_unconfirmed: bool = False


class BusStatus(NamedTuple):
    contents: BusContents
    unreached: list[str]  # the chips that have never taken a write
    departing: list[DepartingChip]
    rest: StrobeRest
    is_leaving: bool  # the whole bus has left the board
