"""The real service, on a dbus-daemon of its own."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from lvsvc.apps.private_bus import private_bus, running
from lvsvc.client import Client, UnavailableError
from lvsvc.nodes import mountpoint
from support.waiting import PATIENCE_S, wait_for

LVSVC = [sys.executable, "-P", "-m", "lvsvc"]
ROOT = "/io/lvsvc1"
# A `prefix` that ends the service if it takes 2 GB of memory or 10 s of processor time.
CAPPED = ("prlimit", "--data=2000000000", "--cpu=10")


def limited_bus(**limits):
    """A `broker` with these of dbus-daemon's limits."""
    lines = "".join(f'<limit name="{name}">{value}</limit>' for name, value in limits.items())

    @contextmanager
    def broker(folder):
        (folder / "bus.conf").write_text(f"""<busconfig><listen>unix:path={folder}/bus</listen>
            {lines}<policy context="default">
              <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
            </policy></busconfig>""")
        command = ["dbus-daemon", "--nofork", "--print-address", f"--config-file={folder}/bus.conf"]
        with running(command, stdout=subprocess.PIPE) as process:
            yield process.stdout.readline().partition(",")[0]

    return broker


def lvsvc(*arguments, **options):
    command = [*LVSVC, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


class Daemon:
    def __init__(
        self, board, *flags, simulate=True, env=None, broker=private_bus, prefix=(), quiet=False
    ):
        self._stack = ExitStack()
        # Not pytest's folder, whose path can be too long for a socket.
        self.folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="lvsvc-")))
        self.nodes = mountpoint.of(self.folder)
        self._stack.callback(mountpoint.unmount, self.nodes)
        self.address = self._stack.enter_context(broker(self.folder))
        self.client = self._stack.enter_context(Client(address=self.address))
        self.env = {**os.environ, "DBUS_SESSION_BUS_ADDRESS": self.address, **(env or {})}
        self.command = [*prefix, *LVSVC, "serve", "--session", *["--simulate"] * simulate]
        self.command += [str(flag).replace("{}", str(self.folder)) for flag in flags]
        self.config = self.folder / "board.toml"
        if board is not None:
            self.config.write_text(board)
            self.command += ["--config", str(self.config)]
        self.process = None
        self._quiet = quiet
        if "--device-tree" not in flags:
            (self.folder / "tree").mkdir()  # not the tree of the host
            self.command += ["--device-tree", str(self.folder / "tree")]

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *exception):
        with self._stack:
            if self.process:
                self.stop()
                if not self._quiet:
                    print(self.log)
                assert "Traceback" not in self.log

    def start(self):
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(self.command, env=self.env, stderr=log)
        wait_for(self._is_ready)
        return self

    def _is_ready(self):
        assert self.process.poll() is None, self.log
        try:
            return self.client.buses() is not None
        except UnavailableError:
            return False

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def cli(self, *arguments, **options):
        return lvsvc(*arguments, "--session", env=self.env, **options)

    def busctl(self, verb, path, *arguments, **options):
        command = ["busctl", f"--address={self.address}", "--json=short", "--", verb, "io.lvsvc1"]
        command += [path, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)

    def call(self, path, member, *arguments):
        """Through busctl; `member` is "Output.SetFrame" or the like."""
        result = self.busctl("call", ROOT + path, *f"io.lvsvc1.{member}".rsplit(".", 1), *arguments)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)["data"][0] if result.stdout else None

    def refusal(self, path, member, *arguments):
        result = self.busctl("call", ROOT + path, *f"io.lvsvc1.{member}".rsplit(".", 1), *arguments)
        assert result.returncode != 0
        return result.stderr

    def get(self, path, member):
        result = self.busctl("get-property", ROOT + path, *f"io.lvsvc1.{member}".rsplit(".", 1))
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)["data"]

    def duties(self, chip):
        return [output.duty for output in self.client.simulated_outputs()[chip]]

    def currents(self, chip):
        return [output.microamps for output in self.client.simulated_outputs()[chip]]

    def chip(self, name):
        return next(chip for chip in self.client.chips() if chip.name == name)

    def states(self):
        return {each.name: each.state for each in (*self.client.buses(), *self.client.chips())}
