"""The last writes of a bus that stops, and what they may have left lit."""

import time
from collections.abc import Collection

from lvsvc.bus.strobe import Strobe
from lvsvc.bus.writer import Writer

_ATTEMPTS = 5
_FLASH_ATTEMPTS, _FLASH_PAUSE_S = 100, 0.02


def darken(writer: Writer, strobe: Strobe, held_leds: Collection[str]) -> None:
    """Turn all other LEDs off. The flash comes first, and gets the most attempts."""
    strobe.stop()
    for driver in writer.drivers:
        driver.darken(held_leds)
    if flash := writer.flash_driver:
        writer.flush(retry=True, only=[flash])
    for attempt in range(1, _FLASH_ATTEMPTS + 1):
        writer.flush(retry=True)
        if strobe.may_be_lit:
            time.sleep(_FLASH_PAUSE_S)
        elif writer.health.retry_ns is None or attempt >= _ATTEMPTS:
            break
    strobe.after_flush()


def why_not_dark(writer: Writer, strobe: Strobe) -> str | None:
    bus, roster = writer.config.name, writer.roster
    if strobe.may_be_lit:
        return f"a flash on bus {bus} may still be lit"
    if names := [chip.name for chip in roster.departing]:
        return f"chips that have left bus {bus} may still be lit: {', '.join(names)}"
    error = writer.health.error_for([d.name for d in writer.drivers if roster.is_reached(d)])
    return f"LEDs may still be lit: {error}" if error and roster.reached else None
