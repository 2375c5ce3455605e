"""The interface of a chip family: all that the rest of lvsvc asks about a kind of chip."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from lvsvc.board.family import FamilyRules, SetupT
from lvsvc.board.model import Chip

if TYPE_CHECKING:
    from lvsvc.chips.driver import Driver
    from lvsvc.chips.simulated import SimChip

# The word with which describe_data() marks what the datasheet does not explain.
UNDOCUMENTED = "undocumented"


class RegisterWrite(NamedTuple):
    """A write that a program sends to a chip by itself, without the service."""

    address: int  # 7 bits
    register: int
    data: bytes


class Dissipation(NamedTuple):
    """The power that turns to heat in a chip, and the most that it may be."""

    watts: float
    allowed_watts: float


class Family(FamilyRules[SetupT]):
    """A family's rules for boards, with its driver, its simulated chip and its wording.

    Each `setup` is one that the family's own read_setup() returned. A family imports its driver
    only inside make_driver(), so that a board can be read without the C module.
    """

    # What `check` calls each of the driver's currents, unless they are red, green and blue.
    current_names: tuple[str, ...] = ()
    # Whether a board can give these chips a heat limit.
    has_heat_limit = False
    # What `doctor` advises when a chip does not acknowledge on I2C.
    no_ack_advice = "check its supply, address straps and pull-ups"

    @abstractmethod
    def make_driver(self, chip: Chip, setup: SetupT) -> "Driver": ...

    @abstractmethod
    def simulate(self, setup: SetupT) -> "SimChip":
        """A new simulated chip."""

    @abstractmethod
    def soldered(self, setup: SetupT) -> Hashable:
        """The part of a setup that only a change of hardware can change, such as resistors."""

    @abstractmethod
    def safe_off_writes(self, model: str, address: int) -> Sequence[RegisterWrite]:
        """What `cleanup` sends after a crash, to end whatever is not safe to leave on.

        It has only the model and the address, since the board's files may have changed.
        """

    @abstractmethod
    def probe_write(self, address: int) -> RegisterWrite:
        """A harmless write, by which `doctor` learns whether a chip acknowledges on I2C."""

    @abstractmethod
    def describe_data(self, model: str | None, register: int, data: bytes) -> Iterable[str]:
        """What a write sets, as name=value, for `decode` and the trace. `model` may be None."""

    def strap(self, address: int) -> int | None:
        """The number that a chip's address pins are set to, if it has such pins."""
        return None

    def max_strobe_ua(self, setup: SetupT) -> int | None:
        """The highest current of a strobe, if the chip has a flash."""
        return None

    def dissipation(self, setup: SetupT, load_ua: float) -> Dissipation | None:
        """The chip's heat at this load, if its board gives it a heat limit."""
        return None


AnyFamily: TypeAlias = Family[Any]
