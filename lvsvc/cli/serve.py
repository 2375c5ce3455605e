"""`lvsvc serve`: runs the service."""

import asyncio
from argparse import Namespace

from lvsvc.daemon import Daemon, Settings
from lvsvc.terminal.logs import log_to_stderr


def run(arguments: Namespace) -> None:
    log_to_stderr()
    asyncio.run(Daemon(Settings(*(getattr(arguments, name) for name in Settings._fields))).run())
