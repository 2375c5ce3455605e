"""The interface of a chip family: all that the rest of lvsvc asks about a kind of chip."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from lvsvc.board.family import FamilyRules, SetupT
from lvsvc.board.model import Chip
from lvsvc.chips.heat import HeatLimit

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


class Caution(NamedTuple):
    """A warning about one key of a valid chip."""

    key: str
    message: str
    remedy: str


class Family(FamilyRules[SetupT]):
    """A family's rules for boards, with its driver, its simulated chip and its wording.

    Each `setup` is one that the family's own read_setup() returned. A family imports its driver
    only inside make_driver(), so that a board can be read without the C module.
    """

    # The name of its table of operations in csrc/chips/families.h, after lv_family_.
    core_family: str
    # What `check` calls each of the driver's currents, unless they are red, green and blue.
    current_names: tuple[str, ...] = ()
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

    def tolerances(self, setup: SetupT) -> Sequence[float]:
        """For each output, by what part its current may be above the typical one, if known."""
        return ()

    def heat_limit(self, setup: SetupT) -> HeatLimit | None:
        """What turns to heat in the chip, and how much may. Its driver imposes this."""
        return None

    def cautions(self, setup: SetupT, driver: "Driver") -> Iterable[Caution]:
        """Where the board is limited for a rating, or may pass one. `driver` is newly made."""
        return ()


AnyFamily: TypeAlias = Family[Any]
