"""Each stream's last frame in the runtime directory, so that a restart can go on showing it."""

import mmap
from contextlib import suppress
from pathlib import Path
from typing import Any

from lvsvc.core.stream import StreamFrames
from lvsvc.engine.runner import Runner
from lvsvc.mixer.streams import StreamRecord
from lvsvc.state.files import StateFile, members_of
from lvsvc.text import path_element


class StreamFiles:
    """Frames arrive straight in a mapped file, so saving them costs nothing."""

    def __init__(self, folder: Path, origin: dict[str, Any]) -> None:
        self._folder = folder
        self._origin = origin

    def create(self, record: StreamRecord) -> StreamFrames:
        self.remove(record.layer)
        path = self._path(record.layer)
        try:
            self._folder.mkdir(exist_ok=True)
            # Written out, since touching a hole of a mapped file on a full disk kills the process.
            path.with_suffix(".frames").write_bytes(
                bytes(StreamFrames.bytes_for(record.frame_size))
            )
            frames = _map(path, record.frame_size)
        except OSError:
            # The bus's own file reports a full or broken runtime directory.
            self.remove(record.layer)
            return StreamFrames(record.frame_size)
        document = {"origin": self._origin, "stream": record._asdict()}
        StateFile(path, durable=False).write(members_of(document))
        return frames

    def remove(self, layer: str) -> None:
        for suffix in ".json", ".frames":
            with suppress(OSError):
                self._path(layer).with_suffix(suffix).unlink()

    def restore(self, runner: Runner) -> None:
        """Before the buses start."""
        for path in sorted(self._folder.glob("*.json")):
            file = StateFile(path, durable=False)
            with file.guarded():
                if (document := file.read()) is None:
                    continue
                record = StreamRecord(**document["stream"])
                target = runner.inventory.find(record.target_kind, record.target_name)
                if target and document["origin"] == self._origin:
                    runner.streams.hold(record, target, _map(path, record.frame_size))
                else:
                    self.remove(record.layer)

    def _path(self, layer: str) -> Path:
        return self._folder / f"{path_element(layer)}.json"


def _map(path: Path, frame_size: int) -> StreamFrames:
    with path.with_suffix(".frames").open("r+b") as file:
        return StreamFrames(frame_size, mmap.mmap(file.fileno(), 0))
