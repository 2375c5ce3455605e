"""The D-Bus interface io.lvsvc1.Flash, of chips that can fire a flash."""

from lvsvc.dbus.objects import ChipObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.engine.futures import Done


def _strobe(chip: ChipObject, microamps_per_led: int, duration_us: int) -> Done:
    return chip.engine.strobe(chip.running, microamps_per_led, duration_us)


FLASH = Interface(
    "io.lvsvc1.Flash",
    Method("Strobe", _strobe, "u microamps_per_led, u duration_us"),
    Method("Stop", lambda chip: chip.engine.stop_strobe(chip.running)),
    Property("StepMicroamp", "u", lambda chip: chip.running.flash.steps_ua[1]),
    Property("MaxMicroamp", "u", lambda chip: chip.running.flash.max_ua),
    Property("MaxDurationUs", "u", lambda chip: chip.running.flash.max_us),
    Property("RestUs", "u", lambda chip: chip.running.flash.rest_us),
)
