"""The heat limit, as far as it is the same for every family: its keys and its arithmetic."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lvsvc.board.section import Section
from lvsvc.board.sensors import read_sensor
from lvsvc.board.tree.properties import Table, number, text

if TYPE_CHECKING:
    from lvsvc.core.chip import CoreChip

KEYS = ("output-drop-v", "ambient-c", "ambient-sensor")
PROPERTIES: Table = {
    "onnn,output-drop-microvolt": number("output-drop-v", 1_000_000, signed=True),
    "onnn,ambient-millicelsius": number("ambient-c", 1000, signed=True),
    "onnn,ambient-sensor": text("ambient-sensor"),
}
# No chip is allowed more in colder air, so this holds for a board that says nothing.
ROOM_C = 25
# Too little for any LED. The core takes an allowance of 0 for no limit.
_NO_ROOM_UA = 1e-6


class Heat(NamedTuple):
    """What a board's heat keys say."""

    output_drop_v: float
    ambient_c: float
    sensor: str | None = None


def read_heat(
    section: Section, drop_range_v: tuple[float, float], ambient_range_c: tuple[float, float]
) -> Heat | None:
    if "ambient-sensor" in section:
        section.require("output-drop-v", "1.2, since ambient-sensor sets the heat limit")
        section.require("ambient-c", "60, which holds while ambient-sensor gives no reading")
    elif any(key in section for key in KEYS):
        section.require("output-drop-v", "1.2, since the heat limit needs both keys")
        section.require("ambient-c", "60, since the heat limit needs both keys")
    drop_v = section.number("output-drop-v", *drop_range_v)
    ambient_c = section.number("ambient-c", *ambient_range_c)
    sensor = read_sensor(section, "ambient-sensor")
    return None if drop_v is None or ambient_c is None else Heat(drop_v, ambient_c, sensor)


class AmbientSensor(NamedTuple):
    """The sensor that a chip's heat limit follows."""

    name: str
    fallback_c: float
    allowed_w: Callable[[float], float]  # at a temperature

    @classmethod
    def of(cls, heat: Heat | None, allowed_w: Callable[[float], float]) -> "AmbientSensor | None":
        return cls(heat.sensor, heat.ambient_c, allowed_w) if heat and heat.sensor else None


class HeatLimit(NamedTuple):
    drops_v: tuple[float, ...]  # for each output, the voltage that its current loses in the chip
    allowed_w: float
    is_assumed: bool  # the board has no heat keys
    sensor: AmbientSensor | None = None

    def watts(self, loads_ua: Sequence[float]) -> float:
        """The chip's heat while each output carries this mean current."""
        return sum(ua * volts for ua, volts in zip(loads_ua, self.drops_v, strict=False)) / 1e6

    def impose_on(self, core: "CoreChip") -> None:
        """Call this while the chip has the highest currents that a client can give it."""
        # An allowance costs the whole bus time in every frame, so a cool chip gets none.
        # A sensor may report air that is too hot for any chip.
        if self.watts(core.full_loads_ua) <= self.allowed_w and not self.sensor:
            return
        highest_v = max(self.drops_v)
        core.allowance_ua = self._allowance_ua(self.allowed_w)
        for output, drop_v in enumerate(self.drops_v):
            core.set_heat_discount(output, 1 - drop_v / highest_v)

    def set_ambient(self, core: "CoreChip", celsius: float) -> None:
        """Follow the sensor, after impose_on(). Once its bus runs, only that thread may do this."""
        if self.sensor:
            core.allowance_ua = self._allowance_ua(self.sensor.allowed_w(celsius))

    def _allowance_ua(self, allowed_w: float) -> float:
        return max(1e6 * allowed_w / max(self.drops_v), _NO_ROOM_UA)
