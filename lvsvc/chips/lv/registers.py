"""The registers of the LV5239TA and LV52511MNZ by name, for describing a write to a person."""

from collections.abc import Iterator

from lvsvc.chips.family import UNDOCUMENTED
from lvsvc.chips.lv import parts

# Each of these is the first of a run of registers.
CURRENT, FULL_ON, DUTY, GROUP = 0x00, 0x03, 0x06, 0x20

_NAMES = {
    **{CURRENT + bank: f"current-{name}" for bank, name in enumerate("RGB")},
    **{FULL_ON + bank: f"full-on-{name}" for bank, name in enumerate("RGB")},
    **dict(enumerate(parts.PINS, DUTY)),
}
_GROUP_NAMES = dict(
    enumerate(("all-R", "all-G", "all-B", "LEDs-1-2", "LEDs-3-4", "LEDs-5-6", "LEDs-7-8"), GROUP)
)


def describe(part: parts.LvPart, register: int, data: bytes) -> Iterator[str]:
    """Yield name=value for each byte of a write that starts at `register`."""
    names, last = (_NAMES | _GROUP_NAMES, 0x2F) if part.has_groups else (_NAMES, 0x1F)
    for value in data:
        name = names.get(register, f"{UNDOCUMENTED}-{register:02X}h")
        if register == CURRENT and (part.pwm_periods_us or value >> 5):
            periods = dict(enumerate(parts.LV5239.pwm_periods_us))
            yield f"{name}={value & 0x1F} pwm-period-us={periods.get(value >> 5, UNDOCUMENTED)}"
        elif name.startswith("full-on"):
            yield f"{name}={','.join(str(n + 1) for n in range(8) if value >> n & 1) or 'none'}"
        else:
            yield f"{name}={value}"
        register = 0 if register == last else register + 1
