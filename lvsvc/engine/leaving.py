"""The buses that have left the board. Each goes on until its chips are known to be dark."""

import asyncio
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress

from lvsvc.board.model import Bus, ControlLine, Wiring
from lvsvc.bus.contents import BusContents
from lvsvc.bus.controller import BusController
from lvsvc.bus.status import DepartingChip
from lvsvc.core.encoder import Encoder
from lvsvc.core.inbox import Inbox
from lvsvc.engine.futures import all_done
from lvsvc.errors import UnavailableError
from lvsvc.mixer.spans import BusMixer
from lvsvc.transport.base import cost_of


def _nothing_on(name: str, wiring: Wiring, inbox: Inbox) -> BusContents:
    bus = Bus(name, wiring, None, 0, "off", None, ())
    return BusContents(bus, (), BusMixer(bus, inbox), Encoder((), None, cost_of(wiring)))


class LeavingBuses:
    def __init__(
        self,
        make_controller: Callable[[BusContents], BusController],
        forget: Callable[[str, Wiring], None],
    ) -> None:
        self._make_controller = make_controller
        self._forget = forget
        self._supplies: dict[BusController, ControlLine | None] = {}
        # Also those that have stopped, since a flash's rest goes on.
        self._last_owners: dict[Wiring, BusController] = {}

    @property
    def controllers(self) -> list[BusController]:
        self._supplies = {c: supply for c, supply in self._supplies.items() if not c.has_stopped}
        return list(self._supplies)

    def inherit(self, name: str, wiring: Wiring, chips: Iterable[DepartingChip]) -> None:
        """Before the buses start: an earlier process drove this bus, which the board now lacks."""
        controller = self._make_controller(_nothing_on(name, wiring, Inbox()))
        controller.take_over((), chips)
        controller.mark_leaving()
        self._supplies[controller] = None

    def add(self, bus: Bus, controller: BusController) -> asyncio.Future[None]:
        """Ends after the first attempt to darken it."""
        self._supplies[controller] = bus.supply
        self._last_owners[bus.wiring] = controller
        return all_done([controller.leave(_nothing_on(bus.name, bus.wiring, controller.inbox))])

    async def hand_over_to(self, arriving: BusController) -> None:
        """A new bus on the same device takes on a flash's rest, and the chips that are not dark."""
        for wiring in [*self._last_owners]:
            if wiring.is_same_device(arriving.wiring):
                arriving.resume_rest(self._last_owners.pop(wiring).rest)
        for controller in self.controllers:
            if controller.wiring.is_same_device(arriving.wiring):
                await self._dismiss(controller)
                arriving.take_over((), controller.departing)

    async def dismiss_unpowered(self, switched_off: Collection[ControlLine]) -> None:
        for controller in self.controllers:
            if self._supplies.get(controller) in switched_off:
                await self._dismiss(controller)

    async def _dismiss(self, controller: BusController) -> None:
        with suppress(UnavailableError):  # it has just finished by itself
            await all_done([controller.dismiss()])
        self._forget(controller.name, controller.wiring)
