"""Runs the demo: starts a private D-Bus and a simulating service, and draws its scenes."""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path

from lvsvc.apps.demo import drawing
from lvsvc.apps.private_bus import private_bus, running
from lvsvc.client import Client, Error, UnavailableError
from lvsvc.nodes import mountpoint
from lvsvc.terminal.screen import Screen
from lvsvc.terminal.signals import end_like_ctrl_c

_BOARD = Path(__file__).with_name("demo.toml")
_PERIOD_S = 1 / 15
_PLAIN_PERIOD_S, _PLAIN_FRAMES = 0.4, 3
# A socket's path must fit into 108 bytes.
_LONGEST_TEMP_PATH = 60


def run_demo(seconds: float | None) -> None:
    """Without `seconds`, run until Ctrl-C on a terminal, and print a few frames elsewhere."""
    end_like_ctrl_c()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        folder, address, client = start_sign(stack)
        for scene in client.scenes():
            if scene.state == "running":
                client.start_scene(scene.name)  # from the top; this returns once it shows
        print("While this runs, try from another terminal:\n")
        print(
            f"busctl --address={address} call io.lvsvc1 /io/lvsvc1 io.lvsvc1.Manager "
            "SetLeds 'a{say}a{sv}' 1 rgb:status 3 255 128 0 0\n"
        )
        print(
            f"busctl --address={address} call io.lvsvc1 /io/lvsvc1 io.lvsvc1.Manager "
            "StartScene 'sa{sv}' alarm 0\n"
        )
        if (node := folder / "leds/rgb:status/trigger").exists():
            print(f"echo heartbeat > {node}\n")
        screen = stack.enter_context(Screen())
        if screen.is_terminal or seconds is not None:
            period_s = _PERIOD_S if screen.is_terminal else 1.0
            _watch(client, screen, _clock(period_s, seconds))
        else:
            _watch(client, screen, islice(_clock(_PLAIN_PERIOD_S, None), _PLAIN_FRAMES))


def start_sign(stack: ExitStack) -> tuple[Path, str, Client]:
    """Return the service's folder, the address of its D-Bus, and a client."""
    parent = "/tmp" if len(tempfile.gettempdir()) > _LONGEST_TEMP_PATH else None
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lvsvc-", dir=parent)))
    stack.callback(mountpoint.unmount, mountpoint.of(folder))
    address = stack.enter_context(private_bus(folder))
    client = stack.enter_context(_service(address, folder))
    print(f"Simulated chips play the scenes of {_BOARD}.")
    return folder, address, client


@contextmanager
def _service(address: str, folder: Path) -> Iterator[Client]:
    (folder / "tree").mkdir()  # an empty device tree hides the host's real chips
    command = [sys.executable, "-P", "-m", "lvsvc", "serve", "--session", "--simulate"]
    command += ["--config", str(_BOARD), "--device-tree", str(folder / "tree")]
    command += ["--runtime-dir", str(folder)]
    environment = {
        **os.environ,
        "STATE_DIRECTORY": "",
        "NOTIFY_SOCKET": "",
        "DBUS_SESSION_BUS_ADDRESS": address,
    }
    with (
        (folder / "log").open("w+") as log,
        running(command, env=environment, stdin=subprocess.DEVNULL, stderr=log) as service,
        Client(address=address) as client,
    ):
        while service.poll() is None:
            try:
                client.leds()
            except UnavailableError:
                time.sleep(0.02)
            else:
                yield client
                return
        log.seek(0)
        raise Error(f"the service did not start: {log.read().strip()}")


def _clock(period_s: float, seconds: float | None) -> Iterator[float]:
    start_s, end_s = time.monotonic(), math.inf if seconds is None else seconds
    while True:
        yield time.monotonic() - start_s
        now_s = time.monotonic() - start_s
        if now_s >= end_s:
            return
        time.sleep(min(period_s - now_s % period_s, end_s - now_s))


def _watch(client: Client, screen: Screen, moments_s: Iterable[float]) -> None:
    for _ in moments_s:
        screen.show(drawing.draw(client.simulated_outputs(), screen.in_color))
