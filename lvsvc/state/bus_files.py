"""The two files of a running bus: its JSON, which seldom changes, and its levels.

The levels refer to the triggers and clips in the JSON. Both files therefore carry an edition, which
grows whenever those change, and the levels keep the old edition until the new JSON is in place.
"""

import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from lvsvc.bus.contents import BusContents
from lvsvc.bus.status import BusStatus
from lvsvc.core.export import LevelsFile
from lvsvc.core.mixer import MAX_LAYERS
from lvsvc.mixer.spans import BusMixer
from lvsvc.state import duties, snapshot
from lvsvc.state.files import FaultLog, StateFile, members_of


class BusFiles:
    def __init__(self, file: StateFile, origin: dict[str, Any], contents: BusContents) -> None:
        self.mixer = contents.mixer
        self._file = file
        fixed = members_of({"origin": origin, **duties.of_board(contents)})
        self._fixed = f"{fixed}, {snapshot.of_board(contents.config)}"
        self._lock = threading.Lock()
        self._levels: LevelsFile | None = None
        self._levels_faults = FaultLog(file.path.with_suffix(".*.levels"))
        self._edition = 0
        self._triggers = ""
        # What the JSON says of the mixer. It keeps the clips too, whose files must outlast it.
        self._stamp: tuple[object, ...] = ()

    def save_levels(self) -> bool:
        """On the event loop, so it never waits. Returns false if `save` is needed instead."""
        if not self._lock.acquire(blocking=False):
            return False
        try:
            levels = self._levels
            if not levels or self._stamp != _stamp_of(self.mixer) or self._file.faults.is_failing:
                return False
            if not levels.has_room:
                return False
            levels.stage_changes()
            levels.commit()
            return True
        finally:
            self._lock.release()

    def save(self, status: BusStatus) -> None:
        """On the bus's thread."""
        mixer = self.mixer
        with self._lock:
            before = self._levels
            # One lock around all, so that an LED, its trigger and its clip belong together.
            with mixer.locked():
                stamp = _stamp_of(mixer)
                if stamp[:1] != self._stamp[:1]:
                    self._triggers = snapshot.of_triggers(mixer)
                if stamp != self._stamp:
                    self._edition = self._edition % (2**32 - 1) + 1
                levels = self._levels = self._stage_levels()
                moment = snapshot.of_moment(status.contents)
            link = {"file": levels.path.name, "edition": self._edition} if levels else None
            rest = members_of({"levels": link, **duties.of_moment(status)})
            self._file.write(f"{self._fixed}, {self._triggers}, {moment}, {rest}")
            if levels:
                levels.commit()
            if levels is not before:
                remove_levels(self._file.path, but=levels.path if levels else None)
            self._stamp = stamp

    def _stage_levels(self) -> LevelsFile | None:
        levels, needed = self._levels, self.mixer.layer_count
        if levels and levels.has_room and levels.slot_count <= 8 * needed:
            levels.stage_changes()
        else:
            levels = self._new_levels(min(2 * needed, MAX_LAYERS))
        if levels:
            levels.stage_edition(self._edition)
        return levels

    def _new_levels(self, slot_count: int) -> LevelsFile | None:
        """Under a new name, since the old file must stay until the JSON names this one."""
        path = self._file.path.with_suffix(f".{os.urandom(4).hex()}.levels")
        try:
            levels = LevelsFile(path, self.mixer, slot_count)
        except OSError as error:
            self._levels_faults.failed(error)
            # Better a cold start than an old picture. The old one's room may be enough next time.
            remove_levels(self._file.path)
            return None
        self._levels_faults.worked()
        return levels


def remove_levels(json_path: Path, but: Path | None = None) -> None:
    with suppress(OSError):
        for path in json_path.parent.glob(f"{json_path.stem}.*.levels"):
            if path != but:
                path.unlink()


def _stamp_of(mixer: BusMixer) -> tuple[object, ...]:
    return mixer.trigger_changes, mixer.master, *mixer.playbacks.values()
