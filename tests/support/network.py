"""Network namespaces that reach nothing but each other."""

import subprocess
import sys
from contextlib import contextmanager

from lvsvc.apps.private_bus import running
from support.waiting import wait_for

_SETUP = (
    "ip link set lo up multicast on; ip route add 224.0.0.0/4 dev lo src 127.0.0.1; echo; exec cat"
)
# It runs each line of its input, and answers with a line that holds what that has printed.
_PYTHON = "import socket, sys\nfor line in sys.stdin: exec(line); print(flush=True)"


class Host:
    """At first it has only a loopback, which carries multicast."""

    def __init__(self, pid):
        self.pid = pid
        self.enter = ["nsenter", f"--net=/proc/{pid}/ns/net"]

    def ip(self, *commands):
        batch = "\n".join(commands)
        subprocess.run([*self.enter, "ip", "-batch", "-"], input=batch, text=True, check=True)

    def plug(self, other, subnet="192.0.2", name="cable"):
        """This host gets the subnet's address 1, and the other one 2."""
        self.ip(f"link add name {name} type veth peer name {name} netns {other.pid}")
        for number, host in enumerate((self, other), 1):
            host.ip(f"address add {subnet}.{number}/24 brd + dev {name}", f"link set {name} up")
        other.ip(f"route replace 224.0.0.0/4 dev {name}")
        # The kernel may take a second to notice the carrier, and drops what is sent until then.
        wait_for(lambda: self._is_up(name) and other._is_up(name))

    def _is_up(self, name):
        return b"state UP" in subprocess.check_output([*self.enter, "ip", "link", "show", name])

    @contextmanager
    def python(self):
        """Yields a function that runs lines of Python here, and returns the last one's output."""
        command = [*self.enter, sys.executable, "-c", _PYTHON]
        with running(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

            def run(*lines):
                for line in lines:
                    print(line, file=process.stdin, flush=True)
                    output = process.stdout.readline()
                    assert output, f"this failed: {line}"
                return output.strip()

            yield run


@contextmanager
def private_host():
    command = ["unshare", "--net", "sh", "-ec", _SETUP]
    with running(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == "\n"
        yield Host(holder.pid)
