"""The LV5239TA and LV52511MNZ as a family: what the rest of lvsvc may ask about them."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from lvsvc.board.model import Chip, Led
from lvsvc.board.section import Section
from lvsvc.chips.family import Caution, Family, RegisterWrite
from lvsvc.chips.heat import HeatLimit
from lvsvc.chips.lv import keys, parts, ratings, registers
from lvsvc.chips.lv.setup import LvSetup
from lvsvc.colors import RGB

if TYPE_CHECKING:
    from lvsvc.chips.driver import Driver
    from lvsvc.chips.simulated import SimChip

_COMPATIBLES = {f"onnn,{model}": model for model in parts.PARTS}


class LvFamily(Family[LvSetup]):
    core_family = "lv"
    model_names = parts.MODEL_NAMES
    example_model = parts.LV52511.model
    compatibles = _COMPATIBLES
    properties = keys.PROPERTIES
    keys = keys.KEYS
    pins = parts.PINS
    addresses = range(parts.FIRST_ADDRESS, parts.FIRST_ADDRESS + parts.MAX_STRAPS)
    max_speed_hz = parts.MAX_HZ
    no_ack_advice = f"{Family.no_ack_advice}, and on an LV52511MNZ that CTLSCT is open"

    def protocols(self, model: str) -> tuple[str, ...]:
        return tuple(parts.PARTS[model].straps)

    def read_addresses(self, section: Section, model: str, protocol: str | None) -> range:
        return keys.read_addresses(section, parts.PARTS[model], protocol)

    def read_setup(self, section: Section, model: str) -> LvSetup | None:
        return keys.read_setup(section, parts.PARTS[model])

    def default_leds(self, chip_name: str, setup: LvSetup) -> Sequence[Led]:
        return [
            Led(
                f"{chip_name}:rgb:indicator-{index + 1}",
                RGB,
                tuple(3 * index + bank for bank in setup.color_banks),
            )
            for index in range(8)
        ]

    def describe_pins(self) -> str:
        return '"R1", "G1", "B1" and so on to "B8"'

    def make_driver(self, chip: Chip, setup: LvSetup) -> "Driver":
        from lvsvc.chips.lv.driver import LvDriver

        return LvDriver(chip, setup)

    def simulate(self, setup: LvSetup) -> "SimChip":
        from lvsvc.chips.lv.simulated import SimLv

        return SimLv(setup)

    def soldered(self, setup: LvSetup) -> Hashable:
        return setup.iref_ohms, setup.output_mode, setup.open_drain_ua

    def safe_off_writes(self, model: str, address: int) -> Sequence[RegisterWrite]:
        """These chips are within their limits in every state, so they keep their picture."""
        return ()

    def probe_write(self, address: int) -> RegisterWrite:
        """Clearing the full-on bits takes those outputs from 100 % to 99.6 %, which nobody sees."""
        return RegisterWrite(address, registers.FULL_ON, b"\0")

    def describe_data(self, model: str | None, register: int, data: bytes) -> Iterable[str]:
        """If the model is unknown, the write is read as an LV52511MNZ would read it."""
        return registers.describe(parts.PARTS[model] if model else parts.LV52511, register, data)

    def strap(self, address: int) -> int:
        return address - parts.FIRST_ADDRESS

    def tolerances(self, setup: LvSetup) -> Sequence[float]:
        """The board's resistors set an open-drain current, so the chip adds nothing to it."""
        return [0 if is_switch else setup.part.tolerance for is_switch in setup.open_drain_pins]

    def heat_limit(self, setup: LvSetup) -> HeatLimit:
        return ratings.heat_limit(setup)

    def cautions(self, setup: LvSetup, driver: "Driver") -> Iterator[Caution]:
        yield from ratings.current_cautions(setup)
        yield from ratings.dimming_cautions(setup)
        yield from ratings.heat_cautions(setup, driver.core.full_loads_ua)
