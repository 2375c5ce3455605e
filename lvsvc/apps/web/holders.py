"""Names the program that has written a layer, since a D-Bus name such as ":1.42" tells little."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from lvsvc.errors import Error
from lvsvc.ipc import library


class Holders:
    """It asks the broker on a connection of its own, since the client talks only to the service."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._bus: Any = None

    async def name(self, writer: str) -> str:
        if not writer:
            return "the service"
        if not (self._bus and self._bus.connected):
            await self.close()
            self._bus = await library.connect(self._address)
        try:
            pid = await library.ask_broker(self._bus, "GetConnectionUnixProcessID", "s", writer)
        except Error:
            return "a program that has left"
        if pid == os.getpid():
            return "this page"
        # A command line may hold a secret, so only the name is shown.
        with suppress(OSError):
            name = Path(f"/proc/{pid}/comm").read_text(errors="replace").strip()
            return f"{name} (process {pid})"
        return f"process {pid}"

    async def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus:
            await library.disconnect(bus)
