"""lvsvc and its peers, each on a stand-in for a spidev node."""

import itertools
import os
import socket
import struct
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from bench.measure import CHIPS, RATE, video
from lvsvc.apps.private_bus import running
from lvsvc.sim.simulator import Simulator
from support import boards, stand_in
from support.daemon import Daemon
from support.waiting import wait_for

AS_SHIPPED = ("--runtime-dir", "{}")

_OLA_PORT = 9010
_OLA_PIXELS = (150, 150, 148)


class Contender(NamedTuple):
    pid: int
    node: Any
    send: Callable[[bytes], object]
    shown_after: Callable[[Any], bytes]  # takes each of the node's records in turn


class Stage:
    def __init__(self, folder: Path) -> None:
        folder.chmod(0o755)
        self.folder = folder
        self.env = {"LD_PRELOAD": stand_in.build(folder)}
        self._numbers = itertools.count()

    def node(self, paced: bool = False) -> Any:
        node = stand_in.Node(self.folder / f"node{next(self._numbers)}", paced=paced)
        node.path.chmod(0o666)
        return node

    def daemon(self, board: str, *flags: str, library: str = "dbus_next") -> Any:
        env = {**self.env, "LVSVC_DBUS_LIBRARY": library}
        return Daemon(board, *flags, simulate=False, env=env, quiet=True)


def full_bus(node: Any, name: str = "sign", chip_keys: str = "", **keys: object) -> str:
    """With the default refresh."""
    bus: str = boards.bus(name, device=str(node.path), **{"refresh_ms": None, **keys})
    return bus + str(boards.lv(f"{name}_tile", bus=name, count=CHIPS)) + chip_keys


def lv_chips() -> Callable[[Any], bytes]:
    simulator = Simulator()
    simulator.wire_up(boards.load(boards.bus() + boards.lv(count=CHIPS)))

    def shown_after(record: Any) -> bytes:
        stand_in.replay([record], simulator.buses["sign"], "2-wire")
        return b"".join(chip.registers[6:30] for chip in simulator.chips.values())

    return shown_after


@contextmanager
def lvsvc(stage: Stage, paced: bool = False, **keys: Any) -> Iterator[Contender]:
    node = stage.node(paced)
    with (
        stage.daemon(full_bus(node, **keys), *AS_SHIPPED) as daemon,
        daemon.client.stream("sign") as stream,
    ):
        yield Contender(daemon.process.pid, node, stream.send, lv_chips())


@contextmanager
def clip(stage: Stage) -> Iterator[Contender]:
    """It plays the video by itself, so its turn sends nothing."""
    node = stage.node()
    with stage.daemon(full_bus(node), *AS_SHIPPED) as daemon:
        daemon.client.play_clip("sign", video(), 1_000_000 // RATE, loop=True)
        yield Contender(daemon.process.pid, node, lambda _: None, lv_chips())


def script(stage: Stage) -> AbstractContextManager[Contender]:
    path = Path(__file__).with_name("plain_script.py")
    return _program(stage, [sys.executable, str(path)], lv_chips())


def floor(stage: Stage) -> AbstractContextManager[Contender]:
    path = stage.folder / "floor"
    subprocess.run(["cc", "-O2", Path(__file__).with_name("floor.c"), "-o", path], check=True)
    return _program(stage, [str(path)], _own_bytes)


@contextmanager
def _program(
    stage: Stage, command: list[str], shown_after: Callable[[Any], bytes]
) -> Iterator[Contender]:
    """It takes a node and a socket of frames, and sends a word when it is ready."""
    node = stage.node()
    ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    command = [*command, str(node.path), str(theirs.fileno())]
    with ours, running(command, env=os.environ | stage.env, pass_fds=[theirs.fileno()]) as process:
        theirs.close()
        ours.recv(16)
        yield Contender(process.pid, node, ours.send, shown_after)


@contextmanager
def olad(stage: Stage) -> Iterator[Contender]:
    """It drives WS2801 pixels, whose bytes need no framing at all."""
    node = stage.node()
    start = f"""mount -t tmpfs dev /dev; mknod -m 666 /dev/null c 1 3; touch /dev/spidev0.0
        mount --bind {node.path} /dev/spidev0.0
        exec setpriv --reuid=65534 --regid=65534 --clear-groups \\
            env LD_PRELOAD={stage.env["LD_PRELOAD"]} olad --config-dir {_ola_config(stage)} \\
            --no-http --no-register-with-dns-sd --log-level 0"""
    with running(["unshare", "--mount", "sh", "-ec", start]) as process:
        for port in range(len(_OLA_PIXELS)):
            patch = ["ola_patch", "-d", "1", "-p", str(port), "-u", str(port + 1)]
            wait_for(lambda: _ola_is_listening() and not subprocess.call(patch))  # noqa: B023
        with socket.create_connection(("127.0.0.1", _OLA_PORT)) as rpc:
            rpc.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            yield Contender(
                process.pid, node, lambda frame: rpc.sendall(_ola_frame(frame)), _own_bytes
            )


def _own_bytes(record: Any) -> bytes:
    return bytes(record.data)


def _ola_is_listening() -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", _OLA_PORT)) == 0


def _ola_config(stage: Stage) -> Path:
    plugins = """artnet dummy e131 espnet ftdidmx gpio karate kinet milinst nanoleaf opendmx
        openpixelcontrol osc pathport renard sandnet shownet spidmx stageprofi
        uartdmx usbdmx usbserial"""
    (folder := stage.folder / "ola").mkdir(exist_ok=True)
    for plugin in plugins.split():
        (folder / f"ola-{plugin}.conf").write_text("enabled = false\n")
    settings = ["backend = software", "spi-speed = 5000000", "ports = 3", "sync-port = -2"]
    for port, pixels in enumerate(_OLA_PIXELS):
        settings += [f"{port}-pixel-count = {pixels}", f"{port}-personality = 1"]
    lines = [
        "enabled = true",
        "device_prefix = spidev",
        *(f"spidev0.0-{each}" for each in settings),
    ]
    (folder / "ola-spi.conf").write_text("\n".join(lines) + "\n")
    for path in folder, *folder.iterdir():
        os.chown(path, 65534, 65534)
    return folder


def _ola_frame(frame: bytes) -> bytes:
    """Three StreamDmxData calls in one packet, which is the cheapest way in."""

    def field(tag: int, data: bytes) -> bytes:
        size = [len(data) & 0x7F | 0x80, len(data) >> 7] if len(data) > 0x7F else [len(data)]
        return bytes([tag << 3 | 2, *size]) + data

    packet, start = b"", 0
    for universe, pixels in enumerate(_OLA_PIXELS, 1):
        dmx = bytes([0x08, universe]) + field(2, frame[start : start + 3 * pixels])
        call = b"\x08\x0a\x10\x00" + field(3, b"StreamDmxData") + field(4, dmx)
        packet += struct.pack("=I", 1 << 28 | len(call)) + call
        start += 3 * pixels
    return packet
