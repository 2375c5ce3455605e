"""The registry of chip families. All that is known of one family is in its folder here.

Nothing in this package does any I/O, and importing it does not load the C module.
"""

from typing import TYPE_CHECKING

from lvsvc.board.model import Chip
from lvsvc.chips.family import AnyFamily
from lvsvc.chips.heat import AmbientSensor
from lvsvc.chips.lv.family import LvFamily
from lvsvc.chips.ncp5608.family import Ncp5608Family
from lvsvc.errors import NotSupportedError
from lvsvc.text import quoted

if TYPE_CHECKING:
    from lvsvc.chips.driver import Driver

# Messages list the models in this order, and take their examples from the first family.
_families: list[AnyFamily] = [LvFamily(), Ncp5608Family()]


def register(family: AnyFamily) -> None:
    """Add a family. Raises ValueError if another has one of its model names or compatibles."""
    taken = {name for other in _families for name in (*other.model_names, *other.compatibles)}
    if clashes := taken.intersection([*family.model_names, *family.compatibles]):
        raise ValueError(f"another chip family already has {quoted(min(clashes))}")
    _families.append(family)


def unregister(family: AnyFamily) -> None:
    _families.remove(family)


def families() -> tuple[AnyFamily, ...]:
    return tuple(_families)


def find_family(model: str) -> AnyFamily | None:
    """Look up a model that may come from another version of lvsvc, such as a saved one."""
    return next((family for family in _families if model in family.model_names.values()), None)


def family_of(model: str) -> AnyFamily:
    """Raises NotSupportedError if no family has this model."""
    if family := find_family(model):
        return family
    raise NotSupportedError(f"there is no chip model {quoted(model)}")


def ambient_sensor_of(chip: Chip) -> AmbientSensor | None:
    limit = family_of(chip.setup.model).heat_limit(chip.setup)
    return limit.sensor if limit else None


def make_driver(chip: Chip) -> "Driver":
    return family_of(chip.setup.model).make_driver(chip, chip.setup)
