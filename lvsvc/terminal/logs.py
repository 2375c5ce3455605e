"""Sets up logging to standard error or the journal, for the commands that keep running."""

import logging
import os

from lvsvc.text import printable

_SYSLOG_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4}


class _Formatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        prefix = (
            f"<{_SYSLOG_PRIORITIES.get(record.levelno, 3)}>" if _goes_to_journal() else "lvsvc: "
        )
        return prefix + printable(record.message)


def _goes_to_journal() -> bool:
    status = os.fstat(2)
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"


def log_to_stderr() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logging.basicConfig(handlers=[handler], level=logging.INFO)
