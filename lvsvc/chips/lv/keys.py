"""Reading and checking the keys of an LV5239TA or LV52511MNZ, from a file or a device tree."""

from itertools import permutations

from lvsvc.board import lines, protocols
from lvsvc.board.section import Section, is_number
from lvsvc.board.tree.properties import Table, flag, number, text
from lvsvc.chips import heat
from lvsvc.chips.currents import highest_code
from lvsvc.chips.lv import parts
from lvsvc.chips.lv.setup import LvSetup
from lvsvc.text import either, milliamps

KEYS = (
    *("count", "iref-ohms", "current-ma", "svcc-v", "color-order", "output-mode"),
    *("open-drain-ma", "pwm-period-us", "group-writes", "white-balance", "fine-dimming"),
    *heat.KEYS,
    *lines.RESET_KEYS,
)
PROPERTIES: Table = {
    "onnn,white-balance-percent": number("white-balance", 100),
    **heat.PROPERTIES,
    "onnn,iref-ohms": number("iref-ohms"),
    "onnn,current-microamp": number("current-ma", 1000),
    "onnn,svcc-microvolt": number("svcc-v", 1_000_000, signed=True),
    "onnn,color-order": text("color-order"),
    "onnn,output-mode": text("output-mode"),
    "onnn,open-drain-microamp": number("open-drain-ma", 1000),
    "onnn,pwm-period-us": number("pwm-period-us"),
    "onnn,no-group-writes": flag("group-writes", False),
    "onnn,fine-dimming": flag("fine-dimming", True),
}

_COLOR_ORDERS = tuple("".join(order) for order in permutations("rgb"))


def read_addresses(section: Section, part: parts.LvPart, protocol: str | None) -> range:
    """The 7-bit addresses of the table's chips; empty after reporting a problem."""
    section.require("address", "0")
    count = section.integer("count", 1, parts.MAX_STRAPS, 1)
    straps = part.straps.get(protocol or protocols.TWO_WIRE, max(part.straps.values()))
    first, last = parts.FIRST_ADDRESS, parts.FIRST_ADDRESS + straps - 1
    spellings = {n: a for a in range(first, last + 1) for n in (a - first, a, a << 1)}
    value = section.value("address")
    address = spellings.get(value) if is_number(value) and isinstance(value, int) else None
    if address is None:
        if "address" in section:
            section.reject(
                "address",
                f"the strap (0 to {straps - 1}), the 7-bit address (0x{first:x} to 0x{last:x}) "
                f"or the even address byte (0x{first << 1:x} to 0x{last << 1:x}), without quotes",
            )
        return range(0)
    if address + count - 1 > last:
        message = f"{count} chips from strap {address - first} pass the last strap, {straps - 1}"
        section.report("count", message, f"use at most {last - address + 1}, or a second bus")
        return range(0)
    return range(address, address + count)


def read_setup(section: Section, part: parts.LvPart) -> LvSetup | None:
    iref_ohms = _read_resistors(section, part)
    order = section.choice("color-order", _COLOR_ORDERS) or "rgb"
    color_banks = tuple(order.index(color) for color in "rgb")
    mode = section.choice("output-mode", parts.OUTPUT_MODES, "constant-current")
    leds_ua = section.microamps("max-current-ma")
    rating_ua, limit = _read_rating(section, part)
    limit_ua = rating_ua
    if leds_ua is not None and leds_ua < rating_ua:
        limit_ua, limit = leds_ua, f"max-current-ma, {milliamps(leds_ua)}"
    open_drain_ua = _read_open_drain(section, part, mode, leds_ua)
    wanted_ma = section.numbers("current-ma", 0.001, 1_000_000)
    pwm_code = _read_pwm_code(section, part)
    group_writes = section.flag("group-writes", True) and part.has_groups
    fine_dimming = section.flag("fine-dimming", False)
    white_balance = section.numbers("white-balance", 0.01, 1) or (1.0,)
    least_drop_v = 0.01 if mode == "open-drain" else part.least_drop_v
    stated_heat = heat.read_heat(section, (least_drop_v, parts.MAX_OUTPUT_V), parts.AMBIENT_C)
    if iref_ohms is None or mode is None:
        return None

    codes = [0, 0, 0]
    if mode == "open-drain":
        section.forbid(["current-ma"], "external resistors set open-drain currents")
    elif len(iref_ohms) == 3:
        section.forbid(["current-ma"], "with a resistor for each colour, the currents are fixed")
        codes = [len(part.step_volts) - 1] * 3
        if (fixed_ua := part.steps_ua(min(iref_ohms))[-1]) > limit_ua:
            message = f"fixes a current of {milliamps(fixed_ua)}, above {limit}"
            section.report("iref-ohms", message, "fit a larger resistor")
    else:
        steps_ua = part.steps_ua(iref_ohms[0])
        for color, bank in enumerate(color_banks):
            wanted_ua = round(wanted_ma[color % len(wanted_ma)] * 1000) if wanted_ma else limit_ua
            codes[bank] = _current_code(section, steps_ua, wanted_ua, limit_ua, limit)
    return LvSetup(
        part=part,
        iref_ohms=iref_ohms,
        color_banks=color_banks,
        asked_codes=tuple(codes),
        rating_ua=rating_ua,
        limit_ua=limit_ua,
        output_mode=mode,
        open_drain_ua=open_drain_ua,
        pwm_code=pwm_code,
        group_writes=group_writes,
        white_balance=(white_balance * 3)[:3],
        heat=stated_heat,
        fine_dimming=fine_dimming,
    )


def _read_resistors(section: Section, part: parts.LvPart) -> tuple[float, ...] | None:
    section.require("iref-ohms", "27_000")
    iref_ohms = section.numbers("iref-ohms", parts.IREF_ABOVE_OHMS + 1, 10_000_000)
    if iref_ohms and len(iref_ohms) == 3 and not part.has_resistor_per_color:
        section.report("iref-ohms", f"an {part.model} has one resistor", "give one number")
        return None
    return iref_ohms


def _read_rating(section: Section, part: parts.LvPart) -> tuple[int, str]:
    """The chip's rating for a constant current, and how to name it."""
    svcc_v = section.number("svcc-v", 3.0, part.max_svcc_v)
    rating_ua, condition = part.rating_ua, ""
    if part.low_svcc_rating_ua < rating_ua and (svcc_v or 0) < parts.FULL_RATING_SVCC_V:
        rating_ua, condition = part.low_svcc_rating_ua, " (unless svcc-v is 5 or more)"
    return rating_ua, f"the chip's rating of {milliamps(rating_ua)}{condition}"


def _current_code(
    section: Section, steps_ua: tuple[int, ...], wanted_ua: int, limit_ua: int, limit: str
) -> int:
    lowest = milliamps(steps_ua[0])
    if steps_ua[0] > limit_ua:
        message = f"even its lowest step, {lowest}, is above {limit}"
        section.report("iref-ohms", message, "fit a larger resistor")
    elif wanted_ua > limit_ua:
        remedy = f"use at most {milliamps(limit_ua)}"
        section.report("current-ma", f"{milliamps(wanted_ua)} is above {limit}", remedy)
    elif wanted_ua < steps_ua[0]:
        message = f"{milliamps(wanted_ua)} is below the lowest step"
        section.report("current-ma", message, f"use at least {lowest}, or fit a larger resistor")
    return highest_code(steps_ua, wanted_ua)


def _read_open_drain(
    section: Section, part: parts.LvPart, mode: str | None, leds_ua: int | None
) -> int:
    if mode == "constant-current":
        section.forbid(["open-drain-ma"], 'needs output-mode "open-drain" or "mixed"')
        return 0
    if mode is not None:
        section.require("open-drain-ma", "20, the current that the external resistors give")
    microamps = section.microamps("open-drain-ma") or 0
    for limit_ua, name in (part.open_drain_rating_ua, "the rating"), (leds_ua, "max-current-ma"):
        if limit_ua is not None and microamps > limit_ua:
            message = f"{milliamps(microamps)} is above {name}, {milliamps(limit_ua)}"
            section.report("open-drain-ma", message, "fit larger series resistors")
    return microamps


def _read_pwm_code(section: Section, part: parts.LvPart) -> int:
    value = section.value("pwm-period-us")
    if not part.pwm_periods_us:
        section.forbid(["pwm-period-us"], f"the PWM period of an {part.model} is fixed")
    elif value in part.pwm_periods_us:
        return part.pwm_periods_us.index(value)
    elif value is not None:
        section.reject("pwm-period-us", either(part.pwm_periods_us))
    return 0
