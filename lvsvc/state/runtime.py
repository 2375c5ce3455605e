"""The runtime directory, from which a restart in the same boot goes on without a blink."""

import fcntl
import logging
import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from lvsvc.board.model import Wiring
from lvsvc.bus.status import BusStatus
from lvsvc.core.encoder import Journal
from lvsvc.engine.runner import Runner
from lvsvc.errors import BusyError
from lvsvc.mixer.spans import BusMixer
from lvsvc.state import duties, snapshot
from lvsvc.state.bus_files import BusFiles, remove_levels
from lvsvc.state.files import StateFile, members_of
from lvsvc.state.scenes import SceneFile
from lvsvc.state.streams import StreamFiles
from lvsvc.text import path_element
from lvsvc.transport.base import EXHAUSTED_ERRNOS

log = logging.getLogger(__name__)

VERSION = 2


def boot_id() -> str:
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
        self._origin = {"boot_id": boot_id(), "simulated": simulated}
        self.streams = StreamFiles(runtime_dir / "streams", self._origin)
        self.scenes = SceneFile(runtime_dir / "scenes.json", self._origin)
        self.clip_folder = runtime_dir / "clips"
        self._journals: dict[str, Journal] = {}
        self._files: dict[str, BusFiles] = {}

    def close(self) -> None:
        os.close(self._lock)

    def documents(self) -> Iterator[tuple[StateFile, dict[str, Any]]]:
        """Those of this boot, in the current format, the newest last."""
        for path in sorted(self._folder.glob("*.json"), key=lambda path: path.lstat().st_mtime_ns):
            file, current = StateFile(path, durable=False, version=VERSION), None
            with file.guarded():
                if (document := file.read()) and document.get("origin") == self._origin:
                    current = duties.migrate(document)
            if current:
                yield file, current

    def restore(self, runner: Runner) -> None:
        """Before the buses start."""
        for file, document in list(self.documents()):
            with file.guarded():
                # A bus that was leaving kept none, and another may have had its name.
                journal = self._former_journal(document["bus"]) if "leds" in document else b""
                duties.restore(runner, document, journal, not self._origin["simulated"])
                if "leds" in document:
                    snapshot.restore(runner, document, self._folder)
                    if document["bus"] not in runner.inventory.buses:
                        self.forget(document["bus"])
                elif (wiring := duties.wiring_of(document)) and not any(
                    wiring == controller.wiring for controller in runner.leaving.controllers
                ):
                    self.forget_leaving(document["bus"], wiring)
        self.streams.restore(runner)
        runner.clips.remove_strays()

    def record(self, status: BusStatus) -> None:
        """On the bus's thread, before a call is answered."""
        if status.is_leaving:
            self._record_leaving(status)
            return
        contents, name = status.contents, status.contents.config.name
        files = self._files.get(name)
        if files is None or files.mixer is not contents.mixer:
            file = StateFile(self._path(name, "json"), durable=False, version=VERSION)
            files = BusFiles(file, self._origin, contents)
            if not contents.encoder.has_limits:
                # Nothing keeps the journal up now, so it would mislead a later board.
                self._drop_journal(name)
        files.save(status)
        self._files[name] = files

    def save_levels(self, mixer: BusMixer) -> bool:
        """On the event loop. Returns false if the change needs record() instead."""
        files = self._files.get(mixer.bus_name)
        return files is not None and files.mixer is mixer and files.save_levels()

    def forget(self, bus_name: str) -> None:
        """Once its thread has stopped."""
        self._files.pop(bus_name, None)
        self._drop_journal(bus_name)
        with suppress(OSError):
            self._path(bus_name, "json").unlink()
        remove_levels(self._path(bus_name, "json"))

    def forget_leaving(self, bus_name: str, wiring: Wiring) -> None:
        with suppress(OSError):
            self._leaving_path(bus_name, wiring).unlink()

    def journal(self, bus_name: str) -> Journal | None:
        """Mapped memory, so that it is right after a crash in the middle of any frame."""
        if bus_name in self._journals:
            return self._journals[bus_name]
        try:
            with self._path(bus_name, "least").open("a+b") as file:
                file.write(Journal.BLANK * (Journal.SIZE_BYTES - file.tell()))
                file.flush()
                self._journals[bus_name] = Journal(file.fileno())
        except (OSError, ValueError) as error:
            if isinstance(error, OSError) and error.errno in EXHAUSTED_ERRNOS:
                raise
            log.warning(
                "after a crash, bus %s may pass its limits for one frame: %s", bus_name, error
            )
        return self._journals.get(bus_name)

    def close_journal(self, bus_name: str) -> None:
        if journal := self._journals.pop(bus_name, None):
            journal.close()

    def _former_journal(self, bus_name: str) -> bytes:
        """What the last process left. The bus may have another name now, or keep no journal."""
        with suppress(OSError), self._path(bus_name, "least").open("rb") as file:
            return file.read(Journal.SIZE_BYTES)
        return b""

    def _drop_journal(self, bus_name: str) -> None:
        self.close_journal(bus_name)
        with suppress(OSError):
            self._path(bus_name, "least").unlink()

    def _record_leaving(self, status: BusStatus) -> None:
        bus = status.contents.config
        if not status.departing:
            self.forget_leaving(bus.name, bus.wiring)
            return
        document = {"origin": self._origin, "bus": bus.name}
        document |= duties.of_board(status.contents) | duties.of_moment(status)
        path = self._leaving_path(bus.name, bus.wiring)
        StateFile(path, durable=False, version=VERSION).write(members_of(document))

    def _leaving_path(self, bus_name: str, wiring: Wiring) -> Path:
        """A bus of the board may have the same name, on another device."""
        return self._path(bus_name, f"leaving-{zlib.crc32(str(wiring).encode()):08x}.json")

    def _path(self, bus_name: str, suffix: str) -> Path:
        return self._folder / f"{path_element(bus_name)}.{suffix}"
