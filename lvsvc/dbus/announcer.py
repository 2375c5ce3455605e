"""Sends D-Bus signals for objects that really changed, at most ten times a second."""

import asyncio
import logging
from collections.abc import Iterable, Mapping
from typing import Any

from lvsvc.dbus.standard import all_values
from lvsvc.dbus.table import Export
from lvsvc.ipc import library, names
from lvsvc.ipc.library import Message, Variant

log = logging.getLogger(__name__)

_PAUSE_S = 0.11
# While the broker is this far behind, signals wait. Only each object's latest state is then sent.
_MAX_UNSENT_MESSAGES = 256


def _signalled_values(export: Export) -> dict[str, dict[str, tuple[str, object]]]:
    return {
        interface.name: {
            each.name: (each.signature, each.getter(export.instance))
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
        self._unchecked: dict[str, None] = {}
        self._paused = False

    def check(self, paths: Iterable[str]) -> None:
        """Announce whatever has changed on these objects, or that they have come or gone."""
        self._unchecked.update(dict.fromkeys(paths))
        if not self._paused:
            self._announce_unchecked()

    def _announce_unchecked(self) -> None:
        self._paused = library.unsent_messages(self._connection) > _MAX_UNSENT_MESSAGES
        if not self._paused:
            paths, self._unchecked = self._unchecked, {}
            for path in paths:
                try:
                    self._announce(path)
                except Exception:
                    log.exception("the changes of %s cannot be announced", path)
        if self._paused:
            asyncio.get_running_loop().call_later(_PAUSE_S, self._announce_unchecked)

    def _announce(self, path: str) -> None:
        export, before = self._exports.get(path), self._announced.pop(path, None)
        now = _signalled_values(export) if export else {}
        if before is not None and before.keys() != now.keys():
            self._emit(
                names.ROOT, names.OBJECT_MANAGER, "InterfacesRemoved", "oas", [path, [*before]]
            )
            before = None
        if export is None:
            return
        self._announced[path] = now
        if before is None:
            body = [path, all_values(export)]
            self._emit(names.ROOT, names.OBJECT_MANAGER, "InterfacesAdded", "oa{sa{sv}}", body)
            return
        for interface, values in now.items():
            old = before[interface]
            if changed := {k: Variant(*value) for k, value in values.items() if value != old[k]}:
                body = [interface, changed, []]
                self._emit(path, names.PROPERTIES, "PropertiesChanged", "sa{sv}as", body)

    def _emit(
        self, path: str, interface: str, member: str, signature: str, body: list[Any]
    ) -> None:
        self._paused = True
        library.send(self._connection, Message.new_signal(path, interface, member, signature, body))
