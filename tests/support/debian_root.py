"""A Debian root, in which commands run either under its own systemd or in a plain chroot."""

import os
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

from support.waiting import PATIENCE_S, wait_for

ENVIRONMENT = ("PATH=/usr/sbin:/usr/bin", "LANG=C.UTF-8", "DEBIAN_FRONTEND=noninteractive")


def _child_of(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return int(children[0]) if children else None


class Root:
    def __init__(self, folder):
        self.folder = Path(folder)
        mount = 'mount -t proc proc "$0/proc" && exec chroot "$0" "$@"'
        self._enter = ["unshare", "--mount", "--net", "--pid", "--fork", "sh", "-c", mount, folder]

    def __truediv__(self, path):
        return self.folder / path

    def attempt(self, script):
        command = [*self._enter, "env", "-i", *ENVIRONMENT, "sh", "-ec", script]
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)

    def run(self, script):
        result = self.attempt(script)
        assert result.returncode == 0, f"{script}\n{result.stdout}{result.stderr}"
        return result.stdout.strip()

    def write(self, path, text):
        (self / path).parent.mkdir(parents=True, exist_ok=True)
        (self / path).write_text(text)

    @contextmanager
    def booted(self):
        boot = subprocess.Popen([Path(__file__).parents[1] / "debian/boot", self.folder])

        def find_systemd():
            assert boot.poll() is None, "the root did not boot"
            pid = boot.pid
            while (pid := _child_of(pid)) and Path(f"/proc/{pid}/comm").read_text() != "systemd\n":
                pass
            return pid

        def find_systemd_among_passing_processes():
            try:
                return find_systemd()
            except (FileNotFoundError, ProcessLookupError):
                return None

        systemd = wait_for(find_systemd_among_passing_processes)
        chroot, self._enter = self._enter, ["nsenter", "--all", f"--target={systemd}"]
        try:
            wait_for(lambda: self.attempt("systemctl start dbus.service").returncode == 0)
            yield self
        finally:
            print(self.attempt("journalctl --no-pager -n 60").stdout)
            self._enter = chroot
            # The kernel then ends every process of the namespace.
            os.kill(systemd, signal.SIGKILL)
            boot.wait(PATIENCE_S)
