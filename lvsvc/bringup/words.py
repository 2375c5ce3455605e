"""A write in words, the same for a capture and for the service's own trace."""

from collections.abc import Iterator

from lvsvc.board import parts
from lvsvc.board.model import Chip

_LV_REGISTERS = {
    **{bank: f"current-{name}" for bank, name in enumerate("RGB")},
    **{0x03 + bank: f"full-on-{name}" for bank, name in enumerate("RGB")},
    **{0x06 + index: pin for index, pin in enumerate(parts.LV_PINS)},
}
_GROUPS = dict(
    enumerate(("all-R", "all-G", "all-B", "LEDs-1-2", "LEDs-3-4", "LEDs-5-6", "LEDs-7-8"), 0x20)
)
UNDOCUMENTED = "undocumented"


def is_chip_address(address: int) -> bool:
    straps = max(parts.LV52511.straps.values())
    return address == parts.NCP5608_ADDRESS or 0 <= address - parts.LV_FIRST_ADDRESS < straps


def describe(address: int, register: int, data: bytes, chip: Chip | None = None) -> str:
    """Without its `chip`, an LV write is read as an LV52511MNZ would read it."""
    if address == parts.NCP5608_ADDRESS:
        who, settings = "0x39", _ncp5608_settings(register, data)
    else:
        is_lv5239 = chip is not None and chip.setup.model == parts.LV5239.model
        who, settings = (
            f"strap {address - parts.LV_FIRST_ADDRESS}",
            _lv_settings(register, data, is_lv5239),
        )
    return f"{f'{chip.name} ({who})' if chip else who}: {' '.join(settings)}"


def _lv_settings(register: int, data: bytes, is_lv5239: bool) -> Iterator[str]:
    names, last = (_LV_REGISTERS, 0x1F) if is_lv5239 else (_LV_REGISTERS | _GROUPS, 0x2F)
    for value in data:
        name = names.get(register, f"{UNDOCUMENTED}-{register:02X}h")
        if register == 0 and (is_lv5239 or value >> 5):
            periods = dict(enumerate(parts.LV5239.pwm_periods_us))
            yield f"{name}={value & 0x1F} pwm-period-us={periods.get(value >> 5, UNDOCUMENTED)}"
        elif name.startswith("full-on"):
            yield f"{name}={','.join(str(n + 1) for n in range(8) if value >> n & 1) or 'none'}"
        else:
            yield f"{name}={value}"
        register = 0 if register == last else register + 1


def _ncp5608_settings(register: int, data: bytes) -> Iterator[str]:
    value, *more = data
    if register == 1:
        yield f"backlight={value & 0x1F} LED4={'on' if value & 0x80 else 'off'}"
    else:
        yield (
            f"flash={value & 0x7F}" if register == 2 else f"{UNDOCUMENTED}-{register:02X}h={value}"
        )
    yield from (f"{UNDOCUMENTED}-byte={each}" for each in more)
