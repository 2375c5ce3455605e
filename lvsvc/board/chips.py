"""The keys of [chip.NAME] that all models share."""

from typing import NamedTuple

from lvsvc.board import leds, lines, lv, ncp5608, parts
from lvsvc.board.model import Bus, Chip, ControlLine, Setup
from lvsvc.board.section import Section
from lvsvc.text import either

_SHARED_KEYS = ("bus", "model", "address", "max-current-ma", "gamma", *leds.INHERITED_KEYS)
KEYS = (*_SHARED_KEYS, *lv.KEYS, *ncp5608.KEYS)


class Declared(NamedTuple):
    """One chip of a table. What is in doubt is None, so that the rest can still be checked."""

    section: Section
    name: str
    bus: str | None
    model: str | None
    address: int | None
    chip: Chip | None  # with its default LEDs


def read_chips(section: Section, bus: Bus | None, bus_reset: ControlLine | None) -> list[Declared]:
    section.allow_only(KEYS)
    model = _read_model(section)
    inherited = leds.Inherited().overridden_by(section)
    gamma = section.number("gamma", 0.1, 5) or 1.0
    protocol = bus.wiring.protocol if bus else None
    addresses, reset = range(0), None
    setup: Setup | None = None
    if model == parts.NCP5608:
        section.forbid(lv.KEYS, "does not apply to an ncp5608")
        addresses, setup = ncp5608.read_addresses(section), ncp5608.read_setup(section)
        _check_protocol(section, protocol, (parts.I2C,))
        if bus and protocol == parts.I2C and bus.wiring.speed_hz > parts.NCP5608_MAX_HZ:
            message = f"the speed-hz of its bus, {bus.wiring.speed_hz}, is too high for an ncp5608"
            section.report("bus", message, f"run the bus at {parts.NCP5608_MAX_HZ} or less")
    elif model is not None:
        part = parts.LV_PARTS[model]
        section.forbid(ncp5608.KEYS, f"does not apply to an {model}")
        addresses, setup = lv.read_addresses(section, part, protocol), lv.read_setup(section, part)
        reset = lines.read_reset(section, bus_reset)
        _check_protocol(section, protocol, tuple(part.straps))

    declared = []
    for index, name in enumerate(_names(section)):
        address = addresses[index] if index < len(addresses) else None
        chip = None
        if setup is not None and address is not None:
            own_leds = () if section.has_led_nodes else leds.defaults(name, setup, inherited)
            chip = Chip(name, address, setup, reset, own_leds, gamma)
        declared.append(Declared(section, name, bus.name if bus else None, model, address, chip))
    return declared


def _names(section: Section) -> list[str]:
    if "count" not in section:
        return [section.name]
    return [f"{section.name}{n}" for n in range(section.integer("count", 1, lv.MAX_COUNT, 1))]


def _read_model(section: Section) -> str | None:
    section.require("model", '"lv52511"')
    model_name = section.value("model")
    model = parts.MODEL_NAMES.get(model_name.strip().lower() if isinstance(model_name, str) else "")
    if model is None and "model" in section:
        section.reject("model", either(dict.fromkeys(parts.MODEL_NAMES.values())))
    return model


def _check_protocol(section: Section, protocol: str | None, spoken: tuple[str, ...]) -> None:
    if protocol is not None and protocol not in spoken:
        remedy = f"put it on a bus whose protocol is {either(spoken)}"
        section.report("bus", f"this model does not speak {protocol}", remedy)
