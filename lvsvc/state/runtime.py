"""The runtime directory, from which a restart in the same boot goes on without a blink."""

import fcntl
import logging
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from lvsvc.board.model import Bus
from lvsvc.bus.contents import BusContents
from lvsvc.core.encoder import Journal
from lvsvc.engine.runner import Runner
from lvsvc.errors import BusyError
from lvsvc.state import snapshot
from lvsvc.state.files import StateFile, members_of
from lvsvc.state.streams import StreamFiles
from lvsvc.text import path_element
from lvsvc.transport.base import EXHAUSTED_ERRNOS

log = logging.getLogger(__name__)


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
        self.streams = StreamFiles(runtime_dir / "streams", self._origin)
        self._journals: dict[str, Journal] = {}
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

    def restore(self, runner: Runner) -> None:
        """Before the buses start."""
        for file, document in self.documents():
            with file.guarded():
                bus = runner.inventory.buses.get(document["bus"])
                if bus and document["initialised"] and document["wiring"] == str(bus.config.wiring):
                    places = list(document["chips"].values())
                    running = [
                        driver
                        for driver in bus.contents.drivers
                        if [driver.config.address, driver.config.setup.model] in places
                    ]
                    bus.controller.take_over(running)
                snapshot.restore(runner, document)
                if bus is None:
                    self.forget(document["bus"])
        self.streams.restore(runner)

    def record(self, contents: BusContents, is_initialised: bool) -> None:
        """On the bus's thread, before a call is answered."""
        bus, mixer = contents.config, contents.mixer
        if bus.name not in self._files or self._files[bus.name][0] is not bus:
            fixed = f"{members_of({'origin': self._origin})}, {snapshot.of_board(bus)}"
            file = StateFile(self._path(bus.name, "json"), durable=False)
            self._files[bus.name] = bus, fixed, file
        _, fixed, file = self._files[bus.name]
        # One lock around both, so that an LED and its trigger belong together.
        with mixer.locked():
            version, triggers = self._triggers.get(bus.name, (None, ""))
            if version != (mixer, mixer.trigger_changes):
                triggers = snapshot.of_triggers(mixer)
                self._triggers[bus.name] = (mixer, mixer.trigger_changes), triggers
            moment = snapshot.of_moment(contents, is_initialised)
        file.write(f"{fixed}, {triggers}, {moment}")

    def forget(self, bus_name: str) -> None:
        """Once its thread has stopped."""
        self._files.pop(bus_name, None)
        self._triggers.pop(bus_name, None)
        self.close_journal(bus_name)
        for suffix in "json", "least":
            with suppress(OSError):
                self._path(bus_name, suffix).unlink()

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

    def _path(self, bus_name: str, suffix: str) -> Path:
        return self._folder / f"{path_element(bus_name)}.{suffix}"
