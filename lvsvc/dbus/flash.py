"""The D-Bus interface io.lvsvc1.Flash, of chips that can fire a flash."""

from lvsvc.chips.ncp5608.driver import Ncp5608Driver
from lvsvc.dbus.objects import ChipObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.engine.futures import Done


def _driver(chip: ChipObject) -> Ncp5608Driver:
    return chip.engine.flash(chip.unit)


def _strobe(chip: ChipObject, microamps_per_led: int, duration_us: int) -> Done:
    return chip.engine.strobe(chip.unit, microamps_per_led, duration_us)


FLASH = Interface(
    "io.lvsvc1.Flash",
    Method("Strobe", _strobe, "u microamps_per_led, u duration_us"),
    Method("Stop", lambda chip: chip.engine.stop_strobe(chip.unit)),
    Property("StepMicroamp", "u", lambda chip: _driver(chip).flash_steps_ua[1]),
    Property("MaxMicroamp", "u", lambda chip: _driver(chip).max_strobe_ua),
    Property("MaxDurationUs", "u", lambda chip: _driver(chip).setup.flash_max_us),
    Property("RestUs", "u", lambda chip: _driver(chip).setup.flash_rest_us),
)
