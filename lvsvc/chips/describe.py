"""Describing a write to a person, in the same way for `decode` and for the service's trace."""

from lvsvc.board.model import Chip
from lvsvc.chips import families, family_of
from lvsvc.chips.family import UNDOCUMENTED, AnyFamily


def family_at(address: int) -> AnyFamily | None:
    """The first family whose chips can have this address."""
    return next((family for family in families() if address in family.addresses), None)


def describe_write(address: int, register: int, data: bytes, chip: Chip | None = None) -> str:
    """If the board's `chip` at this address is not given, the address decides the family."""
    model = chip.setup.model if chip else None
    family = family_of(model) if model else family_at(address)
    if family is None:
        return f"0x{address:x}: {UNDOCUMENTED}-{register:02X}h={data.hex()}"
    strap = family.strap(address)
    place = f"0x{address:x}" if strap is None else f"strap {strap}"
    settings = " ".join(family.describe_data(model, register, data))
    return f"{chip.name} ({place}): {settings}" if chip else f"{place}: {settings}"
