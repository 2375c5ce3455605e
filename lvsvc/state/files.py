"""Versioned JSON files that are replaced as a whole. Trouble with them is only ever a warning."""

import errno
import json
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from lvsvc.errors import Error

log = logging.getLogger(__name__)

MAX_BYTES = 32 << 20

# A disk that is nearly full takes some writes and refuses others. That is one fault, not many.
_FAULT_ENDS_AFTER_S = 600
# What a file of the wrong shape makes its reader raise.
_DAMAGE = (
    Error,
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    ArithmeticError,
    RecursionError,
)


class FaultLog:
    """Warns that a file cannot be saved, once for each fault."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._quiet_until_s = 0.0
        self.is_failing = False

    def failed(self, error: OSError) -> None:
        if not self.is_failing and time.monotonic() >= self._quiet_until_s:
            log.warning("cannot save %s: %s", self._path, error.strerror)
        self.is_failing, self._quiet_until_s = True, time.monotonic() + _FAULT_ENDS_AFTER_S

    def worked(self) -> None:
        self.is_failing = False


class StateFile:
    """Writes the format `version`, and reads every version from 1 up to it."""

    def __init__(self, path: Path, durable: bool, version: int = 1) -> None:
        self.path = path
        self._durable = durable
        self._version = version
        self._written: bytes | None = None
        self.faults = FaultLog(path)

    def read(self) -> dict[str, Any] | None:
        with self.guarded(), suppress(FileNotFoundError), self.path.open("rb") as file:
            document = json.loads(data := file.read(MAX_BYTES))
            if document["version"] not in range(1, self._version + 1):
                raise ValueError(f"this release reads no version above {self._version}")
            self._written = data
            return dict(document)
        return None

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Around any use of the content. A damaged file is put aside, not overwritten."""
        try:
            yield
        except OSError as error:
            log.warning("cannot read %s: %s", self.path, error.strerror)
        except _DAMAGE as error:
            aside = self.path.with_suffix(".damaged")
            log.warning("%s cannot be used, and is now %s: %.200r", self.path, aside.name, error)
            self._written = None
            with suppress(OSError):
                self.path.replace(aside)

    def write(self, members: str) -> None:
        """`members` is the inside of a JSON object. Nothing is written if nothing has changed."""
        data = f'{{"version": {self._version}, {members}}}\n'.encode()
        if data == self._written:
            return
        try:
            self._save(data)
        except OSError as error:
            self.faults.failed(error)
        else:
            self._written = data
            self.faults.worked()

    def _save(self, data: bytes) -> None:
        try:
            self._replace(data)
        except OSError:
            if self._durable:
                raise
            # Better a cold start than an old picture. The old one's room may also be enough.
            self._written = None
            with suppress(OSError):
                self.path.unlink()
            self._replace(data)

    def _replace(self, data: bytes) -> None:
        if len(data) > MAX_BYTES:
            raise OSError(errno.EFBIG, f"it would be larger than {MAX_BYTES >> 20} MiB")
        if self._durable:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.path.with_suffix(".new")
        try:
            with draft.open("wb") as file:
                file.write(data)
                if self._durable:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(self.path)
        except OSError:
            draft.unlink(missing_ok=True)
            raise
        if self._durable:
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def members_of(document: dict[str, Any]) -> str:
    return json.dumps(document, separators=(",", ":"))[1:-1]
