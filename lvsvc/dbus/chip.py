"""The D-Bus interface io.lvsvc1.Chip: a chip's settings and state."""

from lvsvc.chips.lv.driver import LvDriver
from lvsvc.dbus.objects import ChipObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.ipc import names


def _pwm_period_us(chip: ChipObject) -> int:
    driver = chip.unit.driver
    return driver.pwm_period_us if isinstance(driver, LvDriver) else 0


CHIP = Interface(
    "io.lvsvc1.Chip",
    Method("SetCurrents", lambda chip, ua: chip.engine.set_currents(chip.unit, ua), "au microamps"),
    Method(
        "SetPwmPeriod", lambda chip, us: chip.engine.set_pwm_period(chip.unit, us), "u period_us"
    ),
    Method("Reset", lambda chip: chip.engine.reset([chip.unit])),
    Property("Name", "s", lambda chip: chip.name, emits="const"),
    Property("Model", "s", lambda chip: chip.unit.driver.config.setup.model),
    Property("Bus", "o", lambda chip: names.bus_path(chip.unit.span.bus.config.name)),
    Property("Address", "u", lambda chip: chip.unit.driver.config.address),
    Property("State", "s", lambda chip: chip.unit.state),
    Property("LastError", "s", lambda chip: chip.unit.last_error),
    Property("CurrentsMicroamp", "au", lambda chip: list(chip.unit.driver.currents_ua)),
    Property("PwmPeriodUs", "u", _pwm_period_us),
    Property("Limited", "b", lambda chip: chip.unit.limited),
    Property("Registers", "ay", lambda chip: chip.unit.driver.registers, emits="false"),
)
