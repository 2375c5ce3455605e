"""Takes the service's name on D-Bus, and exports the board, its buses, chips and groups."""

import asyncio
from functools import partial
from typing import Any

from lvsvc.dbus.announcer import Announcer
from lvsvc.dbus.bus import BUS
from lvsvc.dbus.callers import Owners
from lvsvc.dbus.chip import CHIP
from lvsvc.dbus.dispatcher import Dispatcher
from lvsvc.dbus.flash import FLASH
from lvsvc.dbus.group import GROUP
from lvsvc.dbus.manager import MANAGER
from lvsvc.dbus.objects import BusObject, ChipObject, GroupObject, RootObject
from lvsvc.dbus.output import OUTPUT
from lvsvc.dbus.simulator import SIMULATOR
from lvsvc.dbus.table import Export
from lvsvc.errors import BusyError, Error, NotAllowedError, UnavailableError
from lvsvc.ipc import library, names

_ANSWER_TIMEOUT_S = 25
_DO_NOT_QUEUE = 4
_PRIMARY_OWNER = 1
_TAKEN = f"another lvsvc already serves {names.SERVICE} on this bus"


async def _ask(connection: Any, method: str, signature: str, *body: object) -> Any:
    """A start that hung here would look alive to an init script, and never be tried again."""
    try:
        async with asyncio.timeout(_ANSWER_TIMEOUT_S):
            return await library.ask_broker(connection, method, signature, *body)
    except TimeoutError:
        raise UnavailableError(
            f"D-Bus did not answer {method} within {_ANSWER_TIMEOUT_S} s"
        ) from None


async def require_free_name(connection: Any) -> None:
    if await _ask(connection, "NameHasOwner", "s", names.SERVICE):
        raise BusyError(_TAKEN)


async def take_name(connection: Any) -> None:
    try:
        reply = await _ask(connection, "RequestName", "su", names.SERVICE, _DO_NOT_QUEUE)
    except NotAllowedError:
        raise Error(
            f"the bus's policy does not let this user own {names.SERVICE}; "
            f"install {names.SERVICE}.conf, or use --session"
        ) from None
    if reply != _PRIMARY_OWNER:
        raise BusyError(_TAKEN)


def _exports(root: RootObject) -> dict[str, Export]:
    engine = root.engine
    root_interfaces = (MANAGER, OUTPUT, SIMULATOR) if root.simulator else (MANAGER, OUTPUT)
    exports = {names.ROOT: Export(root, root_interfaces)}
    for name in engine.buses:
        exports[names.bus_path(name)] = Export(BusObject(engine, name), (BUS, OUTPUT))
    for name, chip in engine.chips.items():
        interfaces = (CHIP, OUTPUT, FLASH) if chip.driver.flash else (CHIP, OUTPUT)
        exports[names.chip_path(name)] = Export(ChipObject(engine, name), interfaces)
    for name in engine.groups:
        exports[names.group_path(name)] = Export(GroupObject(engine, name), (GROUP, OUTPUT))
    return exports


class Service:
    def __init__(self, connection: Any, root: RootObject) -> None:
        self._root = root
        self._exports = _exports(root)
        self._announcer = Announcer(connection, self._exports)
        self._dispatcher = Dispatcher(
            connection, self._exports, Owners(connection, root.engine.release_owned)
        )
        root.engine.events.on_brightness_change = lambda: self._announcer.check([names.ROOT])
        root.engine.events.on_bus_change = self._on_bus_change
        root.engine.events.on_board_change = self._on_board_change
        root.director.on_start = partial(self._announcer.tell, MANAGER.name, "SceneStarted")
        root.director.on_end = partial(self._announcer.tell, MANAGER.name, "SceneEnded")
        root.director.on_change = partial(self._announcer.tell, MANAGER.name, "SceneChanged")

    def _on_bus_change(self, name: str) -> None:
        if bus := self._root.engine.buses.get(name):
            chips = (names.chip_path(chip.name) for chip in bus.config.chips)
            self._announcer.check([names.bus_path(name), *chips])

    def _on_board_change(self) -> None:
        paths = list(self._exports)
        self._exports.clear()
        self._exports.update(_exports(self._root))
        self._announcer.check([*paths, *self._exports])
