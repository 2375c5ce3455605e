"""Mounts the LED nodes, as root, for a sandboxed service that cannot mount them itself."""

import socket
import time
from pathlib import Path

from lvsvc.errors import Error
from lvsvc.nodes import handover

_TIMEOUT_S = 30


def mount_nodes(runtime_dir: Path, wait_s: float) -> None:
    """Wait for the service to ask for its nodes, mount them, and hand it the FUSE descriptor."""
    end_s = time.monotonic() + wait_s
    with socket.socket(socket.AF_UNIX) as service:
        while service.connect_ex(str(handover.socket_path(runtime_dir))):
            if time.monotonic() >= end_s:
                raise Error(
                    f"no service in {runtime_dir} is waiting for its nodes; its log says why"
                )
            time.sleep(0.1)
        service.settimeout(_TIMEOUT_S)
        handover.give(service, runtime_dir)
