"""The D-Bus interface io.lvsvc1.Bus: a bus's wiring, state, load and statistics."""

from lvsvc.dbus.table import Interface, Method, Property

BUS = Interface(
    "io.lvsvc1.Bus",
    Method("Reset", lambda bus: bus.engine.reset(bus.running.chips)),
    Property("Name", "s", lambda bus: bus.name, emits="const"),
    Property("Protocol", "s", lambda bus: bus.running.config.wiring.protocol),
    Property("Device", "s", lambda bus: str(bus.running.config.wiring)),
    Property("SpeedHz", "u", lambda bus: bus.running.config.wiring.speed_hz),
    Property("State", "s", lambda bus: bus.running.state),
    Property("BudgetMicroamp", "t", lambda bus: bus.running.config.budget_ua or 0),
    Property("LoadMicroamp", "t", lambda bus: bus.running.load_ua, emits="false"),
    Property("Statistics", "a{st}", lambda bus: bus.running.statistics, emits="false"),
)
