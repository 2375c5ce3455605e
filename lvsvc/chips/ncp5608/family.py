"""The NCP5608 as a family: what the rest of lvsvc may ask about it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from lvsvc.board.model import Chip
from lvsvc.board.protocols import I2C
from lvsvc.board.section import Section
from lvsvc.chips.family import UNDOCUMENTED, Caution, Family, RegisterWrite
from lvsvc.chips.heat import HeatLimit
from lvsvc.chips.ncp5608 import keys, parts, ratings
from lvsvc.chips.ncp5608.setup import Ncp5608Setup

if TYPE_CHECKING:
    from lvsvc.chips.driver import Driver
    from lvsvc.chips.simulated import SimChip

_COMPATIBLES = {"onnn,ncp5608": parts.MODEL}
_FLASH_OFF = RegisterWrite(parts.ADDRESS, parts.FLASH_REGISTER, b"\0")


class Ncp5608Family(Family[Ncp5608Setup]):
    core_family = "ncp5608"
    model_names = parts.MODEL_NAMES
    example_model = parts.MODEL
    compatibles = _COMPATIBLES
    properties = keys.PROPERTIES
    keys = keys.KEYS
    pins = parts.PINS
    flash_pins = parts.FLASH_PINS
    addresses = range(parts.ADDRESS, parts.ADDRESS + 1)
    max_speed_hz = parts.MAX_HZ
    current_names = ("backlight", "torch")

    def protocols(self, model: str) -> tuple[str, ...]:
        return (I2C,)

    def read_addresses(self, section: Section, model: str, protocol: str | None) -> range:
        return keys.read_addresses(section)

    def read_setup(self, section: Section, model: str) -> Ncp5608Setup | None:
        return keys.read_setup(section)

    def limit_keys(self, pin: str) -> Mapping[str, str]:
        return keys.LIMIT_KEYS[pin]

    def make_driver(self, chip: Chip, setup: Ncp5608Setup) -> "Driver":
        from lvsvc.chips.ncp5608.driver import Ncp5608Driver

        return Ncp5608Driver(chip, setup)

    def simulate(self, setup: Ncp5608Setup) -> "SimChip":
        from lvsvc.chips.ncp5608.simulated import SimNcp5608

        return SimNcp5608(setup)

    def soldered(self, setup: Ncp5608Setup) -> Hashable:
        return setup.backlight_iref_ohms, setup.flash_iref_ohms

    def safe_off_writes(self, model: str, address: int) -> Sequence[RegisterWrite]:
        """The chip has no flash timer, so a strobe lasts until software ends it."""
        return [_FLASH_OFF]

    def probe_write(self, address: int) -> RegisterWrite:
        return _FLASH_OFF

    def describe_data(self, model: str | None, register: int, data: bytes) -> Iterator[str]:
        value, *more = data
        if register == parts.BACKLIGHT_REGISTER:
            yield f"backlight={value & 0x1F} LED4={'on' if value & 0x80 else 'off'}"
        elif register == parts.FLASH_REGISTER:
            yield f"flash={value & 0x7F}"
        else:
            yield f"{UNDOCUMENTED}-{register:02X}h={value}"
        yield from (f"{UNDOCUMENTED}-byte={each}" for each in more)

    def max_strobe_ua(self, setup: Ncp5608Setup) -> int:
        return ratings.max_strobe_ua(setup)

    def tolerances(self, setup: Ncp5608Setup) -> Sequence[float]:
        return [parts.TOLERANCE] * len(parts.PINS)

    def heat_limit(self, setup: Ncp5608Setup) -> HeatLimit:
        return ratings.heat_limit(setup)

    def cautions(self, setup: Ncp5608Setup, driver: "Driver") -> Iterator[Caution]:
        return ratings.cautions(setup, driver.full_load_ua)
