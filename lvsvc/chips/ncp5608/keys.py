"""Reading and checking the keys of an NCP5608, from a file or a device tree."""

from lvsvc.board.section import Section
from lvsvc.board.tree.properties import Table, number
from lvsvc.chips import heat
from lvsvc.chips.ncp5608 import parts
from lvsvc.chips.ncp5608.setup import Ncp5608Setup
from lvsvc.text import milliamps

KEYS = (
    *("backlight-iref-ohms", "backlight-leds", "backlight-max-ma", "flash-iref-ohms"),
    *("torch-max-ma", "flash-max-ma", "flash-max-ms", "flash-rest-ms"),
    *heat.KEYS,
)
PROPERTIES: Table = {
    "onnn,backlight-iref-ohms": number("backlight-iref-ohms"),
    "onnn,flash-iref-ohms": number("flash-iref-ohms"),
    "onnn,backlight-leds": number("backlight-leds"),
    "onnn,backlight-max-microamp": number("backlight-max-ma", 1000),
    "onnn,torch-max-microamp": number("torch-max-ma", 1000),
    "flash-max-microamp": number("flash-max-ma", 1000),
    "flash-max-timeout-us": number("flash-max-ms", 1000),
    "onnn,flash-rest-ms": number("flash-rest-ms"),
    **heat.PROPERTIES,
}
# For each pin, the properties of its LED's node that set a limit, and the key that each lowers.
LIMIT_KEYS = {
    "backlight": {"led-max-microamp": "backlight-max-ma"},
    "flash": {
        "led-max-microamp": "torch-max-ma",
        "flash-max-microamp": "flash-max-ma",
        "flash-max-timeout-us": "flash-max-ms",
    },
}

_DEFAULT_TORCH_UA = 20_000
_DEFAULT_FLASH_UA = 50_000


def read_addresses(section: Section) -> range:
    address = parts.ADDRESS
    if section.value("address") not in (None, address, address << 1):
        section.reject("address", f"0x{address:x}, the only address of an NCP5608, or no key")
    return range(address, address + 1)


def read_setup(section: Section) -> Ncp5608Setup | None:
    section.require("backlight-iref-ohms", "6000")
    section.require("flash-iref-ohms", "6000")
    backlight_ohms = section.number("backlight-iref-ohms", *parts.IREF_OHMS)
    flash_ohms = section.number("flash-iref-ohms", *parts.IREF_OHMS)
    backlight_rating_ua = parts.BACKLIGHT_RATING_UA
    flash_rating_ua = parts.FLASH_RATING_UA
    backlight_ua = _read_limit(
        section, "backlight-max-ma", backlight_rating_ua, backlight_rating_ua, backlight_ohms
    )
    flash_ua = _read_limit(section, "flash-max-ma", _DEFAULT_FLASH_UA, flash_rating_ua, flash_ohms)
    torch_ua = _read_limit(
        section, "torch-max-ma", min(_DEFAULT_TORCH_UA, flash_ua), flash_rating_ua, flash_ohms
    )
    if torch_ua > flash_ua:
        message = f"is above the flash's limit, {milliamps(flash_ua)}"
        section.report("torch-max-ma", message, "lower it, or raise flash-max-ma")
    backlight_leds = section.integer("backlight-leds", 3, 4, 4)
    flash_max_ms = section.number("flash-max-ms", 1, 10_000) or 200
    flash_rest_ms = section.integer("flash-rest-ms", 0, 600_000, 1000)
    stated_heat = heat.read_heat(section, parts.DROP_V, parts.AMBIENT_C)
    if backlight_ohms is None or flash_ohms is None:
        return None
    return Ncp5608Setup(
        backlight_iref_ohms=backlight_ohms,
        flash_iref_ohms=flash_ohms,
        backlight_leds=backlight_leds,
        backlight_limit_ua=backlight_ua,
        torch_limit_ua=torch_ua,
        flash_limit_ua=flash_ua,
        flash_max_us=round(flash_max_ms * 1000),
        flash_rest_us=flash_rest_ms * 1000,
        heat=stated_heat,
    )


def _read_limit(
    section: Section, key: str, default_ua: int, rating_ua: int, iref_ohms: float | None
) -> int:
    limit_ua = section.microamps(key) or default_ua
    if limit_ua > rating_ua:
        message = f"{milliamps(limit_ua)} is above the chip's rating"
        section.report(key, message, f"use at most {milliamps(rating_ua)}")
        limit_ua = default_ua
    leds_ua = section.microamps("max-current-ma")
    if leds_ua is not None and leds_ua < limit_ua:
        key, limit_ua = "max-current-ma", leds_ua
    if iref_ohms and limit_ua < (step_ua := parts.steps_ua(iref_ohms, 2)[1]):
        message = f"{milliamps(limit_ua)} is below the lowest step"
        section.report(key, message, f"use at least {milliamps(step_ua)}, or fit a larger resistor")
    return limit_ua
