"""The D-Bus interface io.lvsvc1.Simulator, which exists only under --simulate."""

from lvsvc.board import protocols
from lvsvc.dbus.objects import RootObject
from lvsvc.dbus.table import Interface, Method
from lvsvc.errors import InvalidArgsError, NotSupportedError
from lvsvc.sim.simulator import FAULTS, Simulator
from lvsvc.text import either, quoted, suggest


def _simulator(root: RootObject, kind: str = "", name: str = "") -> Simulator:
    if root.simulator is None:
        raise NotSupportedError("the service is not simulating")
    known = root.engine.buses if kind == "bus" else root.engine.chips
    if kind and name not in known:
        advice = suggest(name, known, "`lvsvc list` names them")
        raise InvalidArgsError(f"there is no {kind} {quoted(name)}; {advice}")
    return root.simulator


def _fault(fault: str) -> str:
    if fault not in FAULTS:
        raise InvalidArgsError(f"the fault must be {either(FAULTS)}, not {quoted(fault)}")
    return fault


def _get_outputs(root: RootObject) -> dict[str, list[list[int]]]:
    chips = _simulator(root).chips.items()
    return {name: [*map(list, zip(*chip.outputs(), strict=True))] for name, chip in chips}


def _set_bus_fault(root: RootObject, name: str, fault: str) -> None:
    simulator = _simulator(root, "bus", name)
    simulator.faults[simulator.buses[name]] = _fault(fault)


def _set_chip_fault(root: RootObject, name: str, fault: str) -> None:
    simulator = _simulator(root, "chip", name)
    if root.engine.chips[name].bus.config.wiring.protocol != protocols.I2C:
        raise NotSupportedError(f"{name} is not on I2C, so its host would never notice a fault")
    simulator.faults[simulator.chips[name]] = _fault(fault)


SIMULATOR = Interface(
    "io.lvsvc1.Simulator",
    Method("GetOutputs", _get_outputs, output="a{s(aqau)} outputs"),
    Method("SetBusFault", _set_bus_fault, "s bus, s fault"),
    Method("SetChipFault", _set_chip_fault, "s chip, s fault"),
    Method("BrownOut", lambda root, n: _simulator(root, "chip", n).chips[n].clear(), "s chip"),
)
