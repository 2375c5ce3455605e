"""Where the page is served and to whom. This module works without aiohttp."""

import os
import re
import secrets
from dataclasses import dataclass, field
from importlib.util import find_spec
from ipaddress import ip_address
from pathlib import Path

from lvsvc.errors import Error, InvalidArgsError
from lvsvc.text import decode_text

_SHORTEST_TOKEN, _LONGEST_TOKEN = 16, 256
# A token is typed on a phone, so it has no capitals, and nothing that looks like 0 or 1.
_TOKEN_CHARACTERS = "abcdefghjkmnpqrstuvwxyz23456789"


@dataclass(frozen=True)
class Settings:
    listen: str
    port: int
    token: str | None = field(default=None, repr=False)
    host_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.token is None and (self.host_names or not ip_address(self.listen).is_loopback):
            cause = "--allow-host" if self.host_names else f"listening on {self.listen}"
            raise InvalidArgsError(
                f"{cause} lets other machines in, so it needs --token-file FILE; "
                "a file that is missing is made"
            )


def require_aiohttp() -> None:
    if find_spec("aiohttp") is None:
        raise Error(
            "the page needs aiohttp: install the extra lvsvc[web], or the package python3-aiohttp"
        )


def token_from(path: Path) -> str:
    """Read the token, after making one if the file is missing. No message ever quotes it."""
    try:
        if not path.exists():
            _write_new_token(path)
        with path.open("rb") as file:
            is_public = os.fstat(file.fileno()).st_mode & 0o004
            token = decode_text(file.read(8 * _LONGEST_TOKEN)).strip()
    except OSError as error:
        raise InvalidArgsError(f"cannot use {path} for the token: {error.strerror}") from None
    if is_public:
        raise InvalidArgsError(f"every user can read the token; run: chmod o-r {path}")
    if not re.fullmatch(rf"[!-~]{{{_SHORTEST_TOKEN},{_LONGEST_TOKEN}}}", token):
        raise InvalidArgsError(
            f"{path} must hold one word of {_SHORTEST_TOKEN} to {_LONGEST_TOKEN} ASCII characters; "
            "delete it to have a token made"
        )
    return token


def _write_new_token(path: Path) -> None:
    """Twenty characters make 99 bits. A power cut must not leave the file empty."""
    groups = ("".join(secrets.choice(_TOKEN_CHARACTERS) for _ in range(4)) for _ in range(5))
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        print("-".join(groups), file=file, flush=True)
        os.fsync(file.fileno())
    draft.rename(path)
