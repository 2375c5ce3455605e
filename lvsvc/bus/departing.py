"""The chips that have left the board. Each is written and counted until it is known to be dark."""

import logging
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lvsvc.bus.status import DepartingChip
from lvsvc.chips import family_of
from lvsvc.core.chip import CoreChip, Trust

log = logging.getLogger(__name__)


class _Entry(NamedTuple):
    chip: DepartingChip
    core: CoreChip


class Departing:
    def __init__(self) -> None:
        self._entries: dict[int, _Entry] = {}  # by address
        self._reported: set[int] = set()

    def __bool__(self) -> bool:
        return bool(self._entries)

    def __iter__(self) -> Iterator[DepartingChip]:
        return (entry.chip for entry in self._entries.values())

    @property
    def cores(self) -> list[CoreChip]:
        return [entry.core for entry in self._entries.values()]

    def add(self, chip: DepartingChip) -> CoreChip:
        # With no outputs in the frame, its only target is darkness.
        core = CoreChip(family_of(chip.model).core_family, chip.address, (), 1)
        core.assume_load(chip.most_ua)
        self._entries[chip.address] = _Entry(chip, core)
        return core

    def discard(self, addresses: Iterable[int]) -> None:
        for address in addresses:
            self._entries.pop(address, None)
            self._reported.discard(address)

    def drop_dark(self) -> bool:
        """After an attempt to write them. Returns whether any has gone."""
        dark = [chip for chip, core in self._entries.values() if core.trust == Trust.KNOWN]
        for chip in dark:
            if chip.address in self._reported:
                log.info("chip %s, which has left the board, is dark now", chip.name)
        self.discard(chip.address for chip in dark)
        for chip in self:
            if chip.address not in self._reported:
                self._reported.add(chip.address)
                log.warning("chip %s has left the board, but may still be lit", chip.name)
        return bool(dark)
