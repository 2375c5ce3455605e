"""The D-Bus interface io.lvsvc1.Chip: a chip's settings and state."""

from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.ipc import names

CHIP = Interface(
    "io.lvsvc1.Chip",
    Method(
        "SetCurrents", lambda chip, ua: chip.engine.set_currents(chip.running, ua), "au microamps"
    ),
    Method(
        "SetPwmPeriod", lambda chip, us: chip.engine.set_pwm_period(chip.running, us), "u period_us"
    ),
    Method("Reset", lambda chip: chip.engine.reset([chip.running])),
    Property("Name", "s", lambda chip: chip.name, emits="const"),
    Property("Model", "s", lambda chip: chip.running.driver.config.setup.model),
    Property("Bus", "o", lambda chip: names.bus_path(chip.running.bus.config.name)),
    Property("Address", "u", lambda chip: chip.running.driver.config.address),
    Property("State", "s", lambda chip: chip.running.state),
    Property("LastError", "s", lambda chip: chip.running.last_error),
    Property("CurrentsMicroamp", "au", lambda chip: list(chip.running.driver.currents_ua)),
    Property("PwmPeriodUs", "u", lambda chip: chip.running.driver.pwm_period_us),
    Property("Limited", "b", lambda chip: chip.running.limited, flickers=True),
    Property("Registers", "ay", lambda chip: chip.running.driver.registers, emits="false"),
)
