"""The problems that checking a board finds, and the error that carries them."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from lvsvc.errors import Error
from lvsvc.text import printable


class Problem(NamedTuple):
    file: str
    key: str
    message: str
    remedy: str

    def __str__(self) -> str:
        where = f"{self.file}: {self.key}" if self.key else self.file
        return printable(f"{where}: {self.message}; {self.remedy}")


class BoardError(Error):
    dbus_name = "io.lvsvc1.Error.InvalidBoard"
    exit_status = os.EX_CONFIG

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__("\n".join(map(str, self.problems)))
