"""lvsvc serve"""

import asyncio
from argparse import Namespace

from lvsvc.cli.logs import log_to_stderr
from lvsvc.daemon import Daemon, Settings


def run(arguments: Namespace) -> None:
    log_to_stderr()
    asyncio.run(Daemon(Settings(*(getattr(arguments, name) for name in Settings._fields))).run())
