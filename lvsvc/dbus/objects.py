"""The objects that D-Bus methods and properties act on: the board, a bus and a chip.

Each looks its part of the board up for every call, so it stays valid across a reload.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from lvsvc.engine.engine import Engine
from lvsvc.engine.futures import Done
from lvsvc.engine.units import BusUnit, ChipUnit, Target
from lvsvc.sim.simulator import Simulator


class RootObject(NamedTuple):
    engine: Engine
    simulator: Simulator | None
    reload: Callable[[], Done]

    @property
    def target(self) -> Target:
        return self.engine.target


class BusObject(NamedTuple):
    engine: Engine
    name: str

    @property
    def unit(self) -> BusUnit:
        return self.engine.buses[self.name]

    @property
    def target(self) -> Target:
        return self.unit.target


class ChipObject(NamedTuple):
    engine: Engine
    name: str

    @property
    def unit(self) -> ChipUnit:
        return self.engine.chips[self.name]

    @property
    def target(self) -> Target:
        return self.unit.target


AnyObject: TypeAlias = RootObject | BusObject | ChipObject
