"""Where daylight and the heat limits stood, in the runtime directory, for a restart."""

import time
from pathlib import Path
from typing import NamedTuple

from lvsvc.board.daylight import MAX_LUX
from lvsvc.sensors.quantities import TEMPERATURE
from lvsvc.state.files import StateFile, members_of
from lvsvc.state.runtime import boot_id

# After a longer stop, the light and the air may be quite different.
_VALID_AFTER_STOP_S = 60


class Memory(NamedTuple):
    daylight: float | None
    ambients_c: dict[str, float]  # by chip
    steady: dict[str, float]  # by sensor
    failed: list[str]  # the sensors whose steady value is from before a fault


class MemoryFile:
    def __init__(self, runtime_dir: Path) -> None:
        self._boot_id = boot_id()
        self._file = StateFile(runtime_dir / "sensors.json", durable=False)

    def recall(self) -> Memory | None:
        with self._file.guarded():
            saved = self._file.read()
            if not saved or saved["boot_id"] != self._boot_id:
                return None
            if saved["stopped_s"] and time.monotonic() - saved["stopped_s"] > _VALID_AFTER_STOP_S:
                return None
            return Memory(
                None if saved["daylight"] is None else _within(saved["daylight"], 0, 1),
                {
                    chip: _within(c, *TEMPERATURE.plausible)
                    for chip, c in saved["ambients_c"].items()
                },
                {name: _within(each, -MAX_LUX, MAX_LUX) for name, each in saved["steady"].items()},
                list(saved["failed"]),
            )
        return None

    def keep(self, memory: Memory, is_stopping: bool) -> None:
        stopped_s = time.monotonic() if is_stopping else None
        origin = {"boot_id": self._boot_id, "stopped_s": stopped_s}
        self._file.write(members_of(origin | memory._asdict()))


def _within(value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise ValueError(f"{value!r} is out of range")
    return value
