"""`lvsvc serve`: runs the service."""

import importlib.util
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from lvsvc.terminal.logs import log_to_stderr


def run(arguments: Namespace) -> None:
    with _without_openssl():
        import asyncio

        from lvsvc.daemon import Daemon, Settings

    log_to_stderr()
    asyncio.run(Daemon(Settings(*(getattr(arguments, name) for name in Settings._fields))).run())


@contextmanager
def _without_openssl() -> Iterator[None]:
    """asyncio and hashlib load it if they can, for 4 MB that the service has no use for."""
    has_own_hashes = importlib.util.find_spec("_md5") is not None
    unwanted = {"ssl", "_hashlib"} if has_own_hashes else {"ssl"}
    unwanted -= sys.modules.keys()
    # Importing a name that is None there raises ImportError.
    sys.modules.update(dict.fromkeys(unwanted))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in unwanted:
            del sys.modules[name]
