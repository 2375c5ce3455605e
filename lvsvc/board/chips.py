"""Reading [chip.NAME]: the keys that all chips have, and handing the rest to the chip's family."""

from collections.abc import Sequence
from typing import NamedTuple

from lvsvc.board import leds, lines
from lvsvc.board.family import Rules
from lvsvc.board.model import Bus, Chip, ControlLine
from lvsvc.board.section import Section
from lvsvc.text import either, quoted

_SHARED_KEYS = ("bus", "model", "address", "max-current-ma", "gamma", *leds.INHERITED_KEYS)


class Declared(NamedTuple):
    """One chip of a table. A field with a problem is None, and the rest is still checked."""

    section: Section
    name: str
    bus: str | None
    family: Rules | None
    address: int | None
    chip: Chip | None  # with its default LEDs


def keys(families: Sequence[Rules]) -> tuple[str, ...]:
    """Every key that a chip of some family can have."""
    return tuple(dict.fromkeys([*_SHARED_KEYS, *(key for each in families for key in each.keys)]))


def read_chips(
    families: Sequence[Rules], section: Section, bus: Bus | None, bus_reset: ControlLine | None
) -> list[Declared]:
    known_keys = keys(families)
    section.allow_only(known_keys)
    family, model = _read_model(families, section)
    inherited = leds.Inherited().overridden_by(section)
    gamma = section.number("gamma", 0.1, 5) or 1.0
    addresses, setup, reset = range(0), None, None
    if family:
        foreign = (key for key in known_keys if key not in (*_SHARED_KEYS, *family.keys))
        section.forbid(foreign, f"does not apply to an {model}")
        addresses = family.read_addresses(section, model, bus.wiring.protocol if bus else None)
        setup = family.read_setup(section, model)
        reset = lines.read_reset(section, bus_reset) if family.has_reset_pin else None
        if bus:
            _check_bus(section, family, model, bus)

    declared = []
    for index, name in enumerate(_names(families, section)):
        address = addresses[index] if index < len(addresses) else None
        chip = None
        if family and setup is not None and address is not None:
            own_leds = (
                () if section.has_led_nodes else leds.defaults(family, name, setup, inherited)
            )
            chip = Chip(name, address, setup, reset, own_leds, gamma)
        declared.append(Declared(section, name, bus.name if bus else None, family, address, chip))
    return declared


def _names(families: Sequence[Rules], section: Section) -> list[str]:
    if "count" not in section:
        return [section.name]
    most = max(len(family.addresses) for family in families)
    return [f"{section.name}{n}" for n in range(section.integer("count", 1, most, 1))]


def _read_model(families: Sequence[Rules], section: Section) -> tuple[Rules | None, str]:
    """The chip's family and model. The family is None if the model is missing or unknown."""
    section.require("model", quoted(families[0].example_model))
    value = section.value("model")
    for family in families:
        if isinstance(value, str) and (model := family.model_names.get(value.strip().lower())):
            return family, model
    if "model" in section:
        models = (model for family in families for model in family.model_names.values())
        section.reject("model", either(dict.fromkeys(models)))
    return None, ""


def _check_bus(section: Section, family: Rules, model: str, bus: Bus) -> None:
    protocol, speed_hz, spoken = bus.wiring.protocol, bus.wiring.speed_hz, family.protocols(model)
    if protocol not in spoken:
        remedy = f"put it on a bus whose protocol is {either(spoken)}"
        section.report("bus", f"this model does not speak {protocol}", remedy)
    elif speed_hz > family.max_speed_hz:
        message = f"the speed-hz of its bus, {speed_hz}, is too high for an {model}"
        section.report("bus", message, f"run the bus at {family.max_speed_hz} or less")
