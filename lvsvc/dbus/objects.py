"""The objects that D-Bus methods and properties act on: the board, a bus, a chip and a group.

Each looks its part of the board up for every call, so it stays valid across a reload.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from lvsvc.engine.engine import Engine
from lvsvc.engine.futures import Done
from lvsvc.engine.inventory import RunningBus, RunningChip, RunningGroup
from lvsvc.mixer.spans import Target
from lvsvc.scenes.director import Director
from lvsvc.sim.simulator import Simulator


class RootObject(NamedTuple):
    engine: Engine
    simulator: Simulator | None
    reload: Callable[[], Done]
    director: Director

    @property
    def target(self) -> Target:
        return self.engine.target


class BusObject(NamedTuple):
    engine: Engine
    name: str

    @property
    def running(self) -> RunningBus:
        return self.engine.buses[self.name]

    @property
    def target(self) -> Target:
        return self.running.target


class ChipObject(NamedTuple):
    engine: Engine
    name: str

    @property
    def running(self) -> RunningChip:
        return self.engine.chips[self.name]

    @property
    def target(self) -> Target:
        return self.running.target


class GroupObject(NamedTuple):
    engine: Engine
    name: str

    @property
    def running(self) -> RunningGroup:
        return self.engine.groups[self.name]

    @property
    def target(self) -> Target:
        return self.running.target


AnyObject: TypeAlias = RootObject | BusObject | ChipObject | GroupObject
