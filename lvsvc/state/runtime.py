"""The runtime directory, from which a restart in the same boot goes on without a blink."""

import fcntl
import logging
import mmap
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from lvsvc._core import ffi
from lvsvc.board.model import Bus
from lvsvc.engine.engine import Engine
from lvsvc.engine.link import Link
from lvsvc.errors import BusyError
from lvsvc.state import snapshot
from lvsvc.state.files import StateFile, members_of
from lvsvc.text import path_element

log = logging.getLogger(__name__)

_JOURNAL_BYTES = 128 * ffi.sizeof("struct lv_bounds")


def _boot_id() -> str:
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return ""


class RuntimeState:
    """The engine's recorder. Raises BusyError if another process has the folder."""

    def __init__(self, runtime_dir: Path, simulated: bool = False) -> None:
        self._folder = runtime_dir / "buses"
        self._folder.mkdir(parents=True, exist_ok=True)
        self._lock = os.open(self._folder, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            self.close()
            raise BusyError(f"another lvsvc uses {runtime_dir}") from None
        self._origin = {"boot_id": _boot_id(), "simulated": simulated}
        self._journals: dict[str, tuple[mmap.mmap, Any]] = {}
        self._triggers: dict[str, tuple[object, str]] = {}
        self._files: dict[str, tuple[Bus, str, StateFile]] = {}

    def close(self) -> None:
        os.close(self._lock)

    def documents(self) -> Iterator[tuple[StateFile, dict[str, Any]]]:
        """Those of this boot, the newest last."""
        for path in sorted(self._folder.glob("*.json"), key=lambda path: path.lstat().st_mtime_ns):
            file = StateFile(path, durable=False)
            if (document := file.read()) and document.get("origin") == self._origin:
                yield file, document

    def restore(self, engine: Engine) -> None:
        """Before the engine starts."""
        for file, document in self.documents():
            with file.guarded():
                bus = engine.buses.get(document["bus"])
                if bus and document["initialised"] and document["wiring"] == str(bus.config.wiring):
                    places = list(document["chips"].values())
                    drivers = (chip.driver for chip in bus.chips)
                    running = [
                        d for d in drivers if [d.config.address, d.config.setup.model] in places
                    ]
                    bus.worker.link.take_over(running)
                snapshot.restore(engine, document)
                if bus is None:
                    self.forget(document["bus"])

    def record(self, link: Link) -> None:
        """On the bus's worker, before a call is answered."""
        bus = link.config
        if bus.name not in self._files or self._files[bus.name][0] is not bus:
            fixed = f"{members_of({'origin': self._origin})}, {snapshot.of_board(bus)}"
            self._files[bus.name] = (
                bus,
                fixed,
                StateFile(self._path(bus.name, "json"), durable=False),
            )
        _, fixed, file = self._files[bus.name]
        scene = link.pump.scene
        # One lock around both, so that a lamp and its trigger belong together.
        with scene.locked():
            version, triggers = self._triggers.get(bus.name, (None, ""))
            if version != (scene, scene.trigger_changes):
                triggers = snapshot.of_triggers(scene)
                self._triggers[bus.name] = (scene, scene.trigger_changes), triggers
            moment = snapshot.of_moment(link)
        file.write(f"{fixed}, {triggers}, {moment}")

    def forget(self, bus_name: str) -> None:
        """Once its worker has stopped."""
        self._files.pop(bus_name, None)
        self._triggers.pop(bus_name, None)
        if bus_name in self._journals:
            mapping, view = self._journals.pop(bus_name)
            ffi.release(view)
            mapping.close()
        for suffix in "json", "least":
            with suppress(OSError):
                self._path(bus_name, suffix).unlink()

    def journal(self, bus: Bus) -> Any:
        """Mapped memory, so that it is right after a crash in the middle of any frame."""
        if bus.name in self._journals:
            return self._journals[bus.name][1]
        try:
            with self._path(bus.name, "least").open("a+b") as file:
                # FFh says nothing about a register, and is no number as a current.
                file.write(b"\xff" * (_JOURNAL_BYTES - file.tell()))
                file.flush()
                mapping = mmap.mmap(file.fileno(), _JOURNAL_BYTES)
        except (OSError, ValueError) as error:
            log.warning(
                "after a crash, bus %s may pass its limits for one frame: %s", bus.name, error
            )
            return None
        self._journals[bus.name] = mapping, ffi.from_buffer("struct lv_bounds[]", mapping)
        return self._journals[bus.name][1]

    def _path(self, bus_name: str, suffix: str) -> Path:
        return self._folder / f"{path_element(bus_name)}.{suffix}"
