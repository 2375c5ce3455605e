"""lvsvc mount"""

import socket
import time
from argparse import Namespace

from lvsvc.errors import Error
from lvsvc.nodes import handover, mountpoint

_TIMEOUT_S = 30


def run(arguments: Namespace) -> None:
    runtime_dir = arguments.runtime_dir
    if runtime_dir is None:
        raise Error("name the service's runtime directory with --runtime-dir")
    if arguments.host:
        handover.enter_host_namespace()
    if arguments.remove:
        mountpoint.unmount(mountpoint.of(runtime_dir))
        return
    end_s = time.monotonic() + arguments.wait
    with socket.socket(socket.AF_UNIX) as service:
        while service.connect_ex(str(handover.socket_path(runtime_dir))):
            if time.monotonic() >= end_s:
                raise Error(
                    f"no service in {runtime_dir} is waiting for its nodes; its log says why"
                )
            time.sleep(0.1)
        service.settimeout(_TIMEOUT_S)
        handover.give(service, runtime_dir)
