"""The service's signals, as systemd's busctl sees them."""

import json
import subprocess
from contextlib import contextmanager

from lvsvc.apps.private_bus import running
from support.waiting import wait_for


class Monitor:
    def __init__(self, daemon):
        self._daemon = daemon
        self.path = daemon.folder / "monitor"

    def _messages(self):
        return [json.loads(line) for line in self.path.read_text().split("\n")[:-1]]

    def _pings(self):
        return sum(message.get("member") == "Ping" for message in self._messages())

    def catch_up(self):
        """Wait until everything that was sent before now has been seen."""
        before = self._pings()
        ping = ("call", "/", "org.freedesktop.DBus.Peer", "Ping")
        wait_for(lambda: self._daemon.busctl(*ping) and self._pings() > before)

    def signals(self, member=None):
        return [
            message
            for message in self._messages()
            if message["type"] == "signal"
            and message["path"].startswith("/io/lvsvc1")
            and member in (None, message["member"])
        ]

    def changes(self, path, name):
        """The values that were announced for a property."""
        signals = (s for s in self.signals("PropertiesChanged") if s["path"] == "/io/lvsvc1" + path)
        changed = (signal["payload"]["data"][1] for signal in signals)
        return [values[name]["data"] for values in changed if name in values]


@contextmanager
def monitoring(daemon):
    monitor = Monitor(daemon)
    command = ["busctl", f"--address={daemon.address}", "--json=short", "monitor"]
    command += ["--match=type=signal", "--match=member=Ping"]
    with (
        monitor.path.open("w") as output,
        running(command, stdout=output, stderr=subprocess.DEVNULL),
    ):
        monitor.catch_up()
        yield monitor
