"""Restarting the broker under a running service."""

import os
import signal
import socket
import struct

from lvsvc.apps.private_bus import private_bus
from support.waiting import PATIENCE_S


def broker_pid(daemon):
    with socket.socket(socket.AF_UNIX) as probe:
        probe.connect(str(daemon.folder / "bus"))
        return struct.unpack("3i", probe.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]


def restart_broker(daemon, stack):
    """The service ends with its broker, so it is started again too."""
    os.kill(broker_pid(daemon), signal.SIGKILL)
    daemon.process.wait(PATIENCE_S)
    stack.enter_context(private_bus(daemon.folder))
    daemon.start()
