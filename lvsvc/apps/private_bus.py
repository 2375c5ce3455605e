"""Runs a private dbus-daemon for the demo and the tests. It needs no root and no login."""

import html
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

from lvsvc.errors import Error

_CONFIG = """<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <limit name="max_replies_per_connection">50000</limit>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>
"""


@contextmanager
def running(command: list[str], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    """Run a process until the block ends. Ctrl-C in the terminal does not reach it."""
    with subprocess.Popen(command, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def private_bus(folder: Path) -> Iterator[str]:
    """Run a dbus-daemon in the folder until the block ends, and yield its address."""
    if shutil.which("dbus-daemon") is None:
        raise Error("dbus-daemon is not installed; its package is usually dbus-daemon or dbus")
    address = f"unix:path={quote(str(folder / 'bus'))}"
    config = folder / "bus.conf"
    config.write_text(_CONFIG.format(address=html.escape(address)))
    command = ["dbus-daemon", "--nofork", "--print-address", f"--config-file={config}"]
    log = folder / "bus.log"
    with log.open("w") as errors, running(command, stdout=subprocess.PIPE, stderr=errors) as broker:
        if not (broker.stdout and broker.stdout.readline()):
            raise Error(f"dbus-daemon did not start: {log.read_text().strip()}")
        yield address
