"""The heat limit, as far as it is the same for every family: its two keys and its arithmetic."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from lvsvc.board.section import Section
from lvsvc.board.tree.properties import Table, number

if TYPE_CHECKING:
    from lvsvc.core.chip import CoreChip

KEYS = ("output-drop-v", "ambient-c")
PROPERTIES: Table = {
    "onnn,output-drop-microvolt": number("output-drop-v", 1_000_000, signed=True),
    "onnn,ambient-millicelsius": number("ambient-c", 1000, signed=True),
}
# No chip is allowed more in colder air, so this holds for a board that says nothing.
ROOM_C = 25


class Heat(NamedTuple):
    """What a board's heat keys say."""

    output_drop_v: float
    ambient_c: float


def read_heat(
    section: Section, drop_range_v: tuple[float, float], ambient_range_c: tuple[float, float]
) -> Heat | None:
    if any(key in section for key in KEYS):
        section.require("output-drop-v", "1.2, since the heat limit needs both keys")
        section.require("ambient-c", "60, since the heat limit needs both keys")
    drop_v = section.number("output-drop-v", *drop_range_v)
    ambient_c = section.number("ambient-c", *ambient_range_c)
    return None if drop_v is None or ambient_c is None else Heat(drop_v, ambient_c)


class HeatLimit(NamedTuple):
    drops_v: tuple[float, ...]  # for each output, the voltage that its current loses in the chip
    allowed_w: float
    is_assumed: bool  # the board has no heat keys

    def watts(self, loads_ua: Sequence[float]) -> float:
        """The chip's heat while each output carries this mean current."""
        return sum(ua * volts for ua, volts in zip(loads_ua, self.drops_v, strict=False)) / 1e6

    def impose_on(self, core: "CoreChip") -> None:
        """Call this while the chip has the highest currents that a client can give it."""
        # An allowance costs the whole bus time in every frame, so a cool chip gets none.
        if self.watts(core.full_loads_ua) <= self.allowed_w:
            return
        highest_v = max(self.drops_v)
        core.allowance_ua = 1e6 * self.allowed_w / highest_v
        for output, drop_v in enumerate(self.drops_v):
            core.set_heat_discount(output, 1 - drop_v / highest_v)
