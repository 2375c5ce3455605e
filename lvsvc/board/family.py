"""What reading a board needs to know of a chip family. The families are in lvsvc.chips."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

from lvsvc.board.model import Led, Setup
from lvsvc.board.section import Section
from lvsvc.board.tree.properties import Table
from lvsvc.text import either

SetupT = TypeVar("SetupT", bound=Setup)


class FamilyRules(ABC, Generic[SetupT]):
    """How a board declares the chips of one family, and what it may ask of them."""

    # Every spelling that a board file may use, in lower case, and the model that it stands for.
    model_names: Mapping[str, str]
    # The model that messages give as an example.
    example_model: str
    # Each device-tree compatible, and its model.
    compatibles: Mapping[str, str]
    # The keys of [chip.NAME] beyond those that all chips have, and their device-tree properties.
    keys: tuple[str, ...]
    properties: Table
    # The names of the outputs, and of those among them that drive a flash.
    pins: tuple[str, ...]
    flash_pins: tuple[str, ...] = ()
    # Every 7-bit address that a chip of the family can have.
    addresses: range
    max_speed_hz: int

    @property
    def has_reset_pin(self) -> bool:
        return "reset-gpio" in self.keys

    @abstractmethod
    def protocols(self, model: str) -> tuple[str, ...]:
        """The protocols that the model speaks."""

    @abstractmethod
    def read_addresses(self, section: Section, model: str, protocol: str | None) -> range:
        """The 7-bit addresses of the table's chips, or none after reporting a problem."""

    @abstractmethod
    def read_setup(self, section: Section, model: str) -> SetupT | None:
        """Read the family's own keys. Returns None only after reporting a problem."""

    def default_leds(self, chip_name: str, setup: SetupT) -> Sequence[Led]:
        """The LEDs of a chip that declares none. By default each pin has a white one."""
        pins = enumerate(self.pins)
        return [Led(f"{chip_name}:white:{pin}", ("white",), (index,)) for index, pin in pins]

    def limit_keys(self, pin: str) -> Mapping[str, str]:
        """The properties of an LED's node that set a limit, and the chip's key that each lowers."""
        return {"led-max-microamp": "max-current-ma"}

    def describe_pins(self) -> str:
        """The pins' names, as a message lists them."""
        return either(self.pins)


# The rules of any family, whatever its type of setup.
Rules: TypeAlias = FamilyRules[Any]
