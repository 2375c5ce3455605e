"""Whether a call has D-Bus start the service."""

import subprocess

import pytest

from lvsvc.apps.private_bus import running
from lvsvc.client import Client, Error, UnavailableError


def test_only_a_client_that_may_activate_starts_the_service(tmp_path, stack):
    started = tmp_path / "started"
    (tmp_path / "io.lvsvc1.service").write_text(
        f"[D-BUS Service]\nName=io.lvsvc1\nExec=/bin/sh -c 'touch {started}; exit 1'\n"
    )
    (tmp_path / "bus.conf").write_text(f"""<busconfig>
        <listen>unix:tmpdir=/tmp</listen><servicedir>{tmp_path}</servicedir>
        <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/></policy>
        </busconfig>""")
    command = ["dbus-daemon", "--nofork", "--print-address", f"--config-file={tmp_path}/bus.conf"]
    broker = stack.enter_context(running(command, stdout=subprocess.PIPE))
    address = broker.stdout.readline().partition(",")[0]

    with Client(address=address, activate=False) as leds, pytest.raises(UnavailableError):
        leds.buses()
    assert not started.exists()
    with Client(address=address) as leds, pytest.raises(Error):
        leds.buses()
    assert started.exists()
