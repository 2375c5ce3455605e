"""lvsvc serve"""

import asyncio
import logging
import os
from argparse import Namespace

from lvsvc import daemon
from lvsvc.text import printable

_SYSLOG_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4}


class _Formatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        journal = "JOURNAL_STREAM" in os.environ and not os.isatty(2)
        prefix = f"<{_SYSLOG_PRIORITIES.get(record.levelno, 3)}>" if journal else "lvsvc: "
        return prefix + printable(record.message)


def run(arguments: Namespace) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logging.basicConfig(handlers=[handler], level=logging.INFO)
    settings = daemon.Settings(*(getattr(arguments, name) for name in daemon.Settings._fields))
    asyncio.run(daemon.Daemon(settings).run())
