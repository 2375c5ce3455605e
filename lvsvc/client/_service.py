"""The service as the operations see it: calls to make, and targets to look up."""

from collections.abc import Awaitable, Callable, Coroutine, Sequence
from typing import Any, TypeAlias

from lvsvc.client._connection import Connection
from lvsvc.client._link import LastingLinks
from lvsvc.client._records import LedInfo
from lvsvc.client._targets import Target, Targets, as_list
from lvsvc.ipc import names

# It has a coroutine run on the connection's thread, and gives its result.
Runner: TypeAlias = Callable[[Coroutine[Any, Any, Any]], Awaitable[Any]]


class Service:
    """`to` may be the unique name of one process, and then no call starts the service."""

    def __init__(self, connection: Connection, run: Runner, to: str = names.SERVICE) -> None:
        self.connection, self.run, self._to = connection, run, to
        self.links = LastingLinks()
        self._objects: dict[str, Target] = {}

    async def call(
        self, path: str, member: str, signature: str = "", *body: object, fds: Sequence[int] = ()
    ) -> Any:
        """Call "Output.GetFrame" or the like, and return its result."""
        return await self.run(
            self.connection.call(path, member, signature, *body, to=self._to, fds=fds)
        )

    async def manager(
        self, method: str, signature: str = "", *body: object, fds: Sequence[int] = ()
    ) -> Any:
        """Call a method of the Manager."""
        return await self.call(names.ROOT, f"Manager.{method}", signature, *body, fds=fds)

    async def properties(self, path: str) -> dict[str, Any]:
        """Return all properties of one object."""
        values = await self.call(path, f"{names.PROPERTIES}.GetAll", "s", "")
        return {name: variant.value for name, variant in values.items()}

    async def parts(self, kind: str) -> list[dict[str, Any]]:
        """Return the properties of every "bus", "chip" or "group"."""
        columns = await self.manager("ListParts", "s", kind)
        rows = zip(*(column.value for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    async def find(self, target: Targets) -> Target:
        """Look a target up, without its LEDs."""
        return Target(*await self.manager("FindTarget", "as", as_list(target)))

    async def recall(self, target: Targets) -> Target:
        """Like `find`, but an object is remembered, so that sending a frame takes one call."""
        if not isinstance(target, str):
            return await self.find(target)
        found = self._objects.get(target) or await self.find(target)
        if found.is_object:
            self._objects[target] = found
        return found

    def forget_targets(self) -> None:
        """After a reload, a name may stand for something else."""
        self._objects.clear()

    async def find_leds(self, target: Targets) -> tuple[Target, list[LedInfo]]:
        """Look a target up, with its LEDs in the order of its frame."""
        found, rows, runs = await self.manager("ListTargetLeds", "as", as_list(target))
        wirings = [(tuple(colors), tuple(outputs)) for colors, outputs in rows]
        return Target(*found), [
            LedInfo(name, bus, chip, *wirings[number])
            for bus, chip, leds, numbers in runs
            for name, number in zip(leds, numbers, strict=True)
        ]
