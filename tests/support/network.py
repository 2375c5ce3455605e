"""A network namespace with nothing but a loopback that carries multicast."""

import subprocess
from contextlib import contextmanager

from lvsvc.apps.private_bus import running

_SETUP = (
    "ip link set lo up multicast on; ip route add 224.0.0.0/4 dev lo src 127.0.0.1; echo; exec cat"
)


@contextmanager
def private_network():
    """Yields the words that put a command into it."""
    command = ["unshare", "--net", "sh", "-ec", _SETUP]
    with running(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == "\n"
        yield ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
