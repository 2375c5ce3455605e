"""Checks that the host has what the service needs of D-Bus, FUSE and uleds."""

import grp
import os
from collections.abc import Iterator
from pathlib import Path

from lvsvc.apps.access import SERVICE_USER
from lvsvc.apps.doctor.findings import Finding, check_access, ok, problem, warning
from lvsvc.board.model import Board
from lvsvc.errors import Error
from lvsvc.ipc.names import SERVICE
from lvsvc.nodes import uleds
from lvsvc.nodes.mount import load_fuse

_POLICY_FOLDERS = ("/usr/share/dbus-1/system.d", "/etc/dbus-1/system.d")


def check_policy() -> Iterator[Finding]:
    if any(Path(folder, f"{SERVICE}.conf").exists() for folder in _POLICY_FOLDERS):
        yield ok("D-Bus", "the policy is installed")
    else:
        fix = f"copy {SERVICE}.conf to {_POLICY_FOLDERS[0]}"
        yield problem("D-Bus", f"no policy lets anyone own {SERVICE} on the system bus", fix)
    try:
        group = grp.getgrnam(SERVICE_USER).gr_gid
    except KeyError:
        fix = f"run systemd-sysusers, or `useradd --system --user-group {SERVICE_USER}`"
        yield problem("D-Bus", f"there is no group {SERVICE_USER}", fix)
        return
    if os.geteuid() and group not in (os.getegid(), *os.getgroups()):
        fix = f"`usermod -aG {SERVICE_USER} $USER`, and log in again"
        yield warning("D-Bus", "this user may read the LEDs, but not change them", fix)


def check_fuse() -> Iterator[Finding]:
    try:
        if not os.path.exists("/dev/fuse"):
            raise Error("/dev/fuse is missing")
        load_fuse()
    except Error as error:
        fix = "load the module fuse, and install libfuse 3 and mfusepy; or run with --nodes=off"
        yield warning("LED nodes", str(error), fix)
    else:
        yield ok("LED nodes", "FUSE is there")


def check_uleds(board: Board, as_service: bool) -> Iterator[Finding]:
    if not any(led.kernel_led for bus in board.buses for led in bus.leds):
        return
    if os.path.exists(uleds.DEVICE):
        yield from check_access("kernel LEDs", uleds.DEVICE, as_service)
    else:
        fix = (
            "run `modprobe uleds` and restart the service; modules-load.d/lvsvc.conf loads it at "
            "boot. If the kernel lacks it, as the Raspberry Pi 5's does, remove kernel-led"
        )
        yield problem("kernel LEDs", f"{uleds.DEVICE} is missing", fix)
