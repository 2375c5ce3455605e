"""Telling the service manager that we are ready, and that we are alive."""

import asyncio
import os
import socket
from contextlib import suppress

from lvsvc.engine.runner import Runner
from lvsvc.errors import Error


def notify(message: str) -> None:
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        path = "\0" + address[1:] if address.startswith("@") else address
        manager.sendto(message.encode(), socket.MSG_DONTWAIT, path)


async def feed_watchdog(runner: Runner) -> None:
    """Only while the event loop runs and every bus answers."""
    timeout_us, pid = os.environ.get("WATCHDOG_USEC", ""), str(os.getpid())
    if (
        not timeout_us.isdecimal()
        or not int(timeout_us)
        or os.environ.get("WATCHDOG_PID", pid) != pid
    ):
        return
    while True:
        with suppress(Error):  # a bus that is just being removed
            await runner.ping()
            notify("WATCHDOG=1")
        await asyncio.sleep(int(timeout_us) / 1e6 / 4)
