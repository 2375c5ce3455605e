"""Sends D-Bus signals for objects that really changed, at a pace that the whole service shares."""

import asyncio
import logging
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from lvsvc.dbus.standard import all_values
from lvsvc.dbus.table import Export
from lvsvc.errors import Error
from lvsvc.ipc import library, names
from lvsvc.ipc.library import Message, Variant

log = logging.getLogger(__name__)

# No second holds more than ten turns, so it holds fewer than 100 changes.
_PAUSE_S = 0.11
_CHANGES_PER_TURN = 9
# Of those, this many are kept for what flickers, so that it cannot wait for ever.
_FLICKERS_PER_TURN = 3
# Objects come and go only with the board, and clients need them to make sense of the rest.
_OBJECTS_PER_TURN = 256
# While the broker is this far behind, signals wait. Only each object's latest state is then sent.
_MAX_UNSENT_MESSAGES = 256


def _signalled_values(export: Export) -> dict[str, dict[str, object]]:
    return {
        interface.name: {
            each.name: each.getter(export.instance)
            for each in interface.properties.values()
            if each.emits == "true"
        }
        for interface in export.interfaces
    }


class Announcer:
    def __init__(self, connection: Any, exports: Mapping[str, Export]) -> None:
        self._connection = connection
        self._exports = exports
        self._announced = {path: _signalled_values(export) for path, export in exports.items()}
        # Queues of paths. One that changes again keeps its place, and is read when its turn comes.
        self._unchecked: dict[str, None] = {}
        self._come_or_gone: dict[str, None] = {}
        self._changed: dict[str, None] = {}
        self._flickered: dict[str, None] = {}
        self._allowance = 0
        self._paused = False

    def check(self, paths: Iterable[str]) -> None:
        """Announce whatever has changed on these objects, or that they have come or gone."""
        self._unchecked.update(dict.fromkeys(paths))
        if not self._paused:
            self._take_turn()

    def tell(self, interface: str, member: str, name: str) -> None:
        """Send one of the root's signals at once. Only a call or the schedule causes these."""
        with suppress(Error):
            signal = Message.new_signal(names.ROOT, interface, member, "s", [name])
            library.send(self._connection, signal)

    def _take_turn(self) -> None:
        self._paused = library.unsent_messages(self._connection) > _MAX_UNSENT_MESSAGES
        if not self._paused:
            paths, self._unchecked = self._unchecked, {}
            for path in paths:
                _guarded(self._enqueue, path)
            for path in [*self._come_or_gone][:_OBJECTS_PER_TURN]:
                del self._come_or_gone[path]
                _guarded(self._announce_object, path)
            # An object with several interfaces may have overdrawn the last turn.
            self._allowance = min(self._allowance, 0) + _CHANGES_PER_TURN
            self._spend(self._changed, keep=_FLICKERS_PER_TURN)
            self._spend(self._flickered)
            self._spend(self._changed)
        if self._paused or self._come_or_gone:
            self._paused = True
            asyncio.get_running_loop().call_later(_PAUSE_S, self._take_turn)

    def _spend(self, queue: dict[str, None], keep: int = 0) -> None:
        while queue and self._allowance > keep:
            del queue[path := next(iter(queue))]
            _guarded(self._announce_changes, path)

    def _is_as_announced(self, path: str) -> bool:
        """Whether clients know of this object, with the interfaces that it has now."""
        if path not in self._exports or path not in self._announced:
            return False
        return [*self._announced[path]] == [each.name for each in self._exports[path].interfaces]

    def _enqueue(self, path: str) -> None:
        if not self._is_as_announced(path):
            self._come_or_gone[path] = None
            return
        export, before = self._exports[path], self._announced[path]
        now = _signalled_values(export)
        for interface in export.interfaces:
            for name, value in now[interface.name].items():
                if value != before[interface.name][name]:
                    flickers = interface.properties[name].flickers
                    (self._flickered if flickers else self._changed)[path] = None

    def _announce_object(self, path: str) -> None:
        if self._is_as_announced(path):  # it came back before its turn
            self._enqueue(path)
            return
        if (before := self._announced.pop(path, None)) is not None:
            body = [path, [*before]]
            self._emit(names.ROOT, names.OBJECT_MANAGER, "InterfacesRemoved", "oas", body)
        if export := self._exports.get(path):
            self._announced[path] = _signalled_values(export)
            added = [path, all_values(export, Variant)]
            self._emit(names.ROOT, names.OBJECT_MANAGER, "InterfacesAdded", "oa{sa{sv}}", added)

    def _announce_changes(self, path: str) -> None:
        if not self._is_as_announced(path):
            return
        export, before = self._exports[path], self._announced[path]
        self._announced[path] = now = _signalled_values(export)
        for interface in export.interfaces:
            changed = {
                name: Variant(interface.properties[name].signature, value)
                for name, value in now[interface.name].items()
                if value != before[interface.name][name]
            }
            if changed:
                self._allowance -= 1
                body = [interface.name, changed, []]
                self._emit(path, names.PROPERTIES, "PropertiesChanged", "sa{sv}as", body)

    def _emit(
        self, path: str, interface: str, member: str, signature: str, body: list[Any]
    ) -> None:
        self._paused = True
        library.send(self._connection, Message.new_signal(path, interface, member, signature, body))


def _guarded(step: Callable[[str], None], path: str) -> None:
    try:
        step(path)
    except Exception:
        log.exception("the changes of %s cannot be announced", path)
