"""sACN, Art-Net and DDP through the bridge and the service, against olad on its E1.31 plugin."""

import itertools
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from bench import contenders, turns
from bench.contenders import AS_SHIPPED, Contender, Stage, full_bus
from bench.footprint import wake_ups
from bench.measure import CHANNELS, percentile, report, require, video
from lvsvc.apps.private_bus import running
from support import packets
from support.daemon import LVSVC
from support.waiting import wait_for

# As many as each of olad's SPI ports takes, so that both get the very same packets.
_UNIVERSE_CHANNELS = 450
_OLA_E131_PLUGIN, _OLA_E131_DEVICE, _OLA_PORT = "11", "2", 5568
_IDLE_S = 5


class _Protocol(NamedTuple):
    flags: str
    port: int
    split: Callable[[bytes], list[bytes]]
    sequence_position: int


def _universes(frame: bytes) -> Iterator[tuple[int, bytes]]:
    for universe, start in enumerate(range(0, CHANNELS, _UNIVERSE_CHANNELS), 1):
        yield universe, frame[start : start + _UNIVERSE_CHANNELS]


def _as_sacn(frame: bytes) -> list[bytes]:
    return [packets.sacn(*each) for each in _universes(frame)]


def _as_artnet(frame: bytes) -> list[bytes]:
    return [packets.artnet(*each) for each in _universes(frame)]


def _as_ddp(frame: bytes) -> list[bytes]:
    return [packets.ddp(0, frame)]


_PROTOCOLS = {
    "sACN": _Protocol("--sacn 1 --sacn-port", 5569, _as_sacn, 111),
    "Art-Net": _Protocol("--artnet 1 --artnet-port", 6454, _as_artnet, 12),
    "DDP": _Protocol("--ddp --ddp-port", 4048, _as_ddp, 1),
}


@contextmanager
def _sender(protocol: _Protocol) -> Iterator[Callable[[bytes], None]]:
    """The packets are made beforehand, so that a frame's delay does not include that."""
    prepared = {frame: [*map(bytearray, protocol.split(frame))] for frame in video()}
    sequences = itertools.cycle(range(1, 256))

    def send(frame: bytes) -> None:
        sequence = next(sequences)
        for packet in prepared[frame]:
            packet[protocol.sequence_position] = sequence
            udp.send(packet)

    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.connect(("127.0.0.1", protocol.port))
        yield send


@contextmanager
def _bridged(stage: Stage, protocol: _Protocol) -> Iterator[tuple[Contender, list[int]]]:
    node = stage.node()
    command = [*LVSVC, "bridge", "--session", "--target", "sign", "--on-loss", "hold"]
    command += [*protocol.flags.split(), str(protocol.port)]
    command += ["--channels-per-universe", str(_UNIVERSE_CHANNELS)]
    with (
        stage.daemon(full_bus(node), *AS_SHIPPED) as daemon,
        running(command, env=daemon.env, stderr=subprocess.PIPE) as bridge,
        _sender(protocol) as send,
    ):
        require(bridge.stderr and "listening" in bridge.stderr.readline(), "no bridge")
        pids = [bridge.pid, daemon.process.pid]
        yield Contender(bridge.pid, node, send, contenders.lv_chips()), pids


@contextmanager
def _olad_on_e131(stage: Stage) -> Iterator[tuple[Contender, list[int]]]:
    with ExitStack() as stack:
        # The plugin does not start without an interface other than loopback.
        _run("ip link add name near type veth peer name far")
        stack.callback(_run, "ip link delete dev near")
        _run("ip address add 192.0.2.1/24 dev near")
        _run("ip link set dev near up")
        olad = stack.enter_context(contenders.olad(stage))
        _run(f"ola_plugin_state --plugin-id {_OLA_E131_PLUGIN} --state enable")
        wait_for(lambda: "E1.31" in _run("ola_dev_info"))
        for port in range(3):
            _run(f"ola_patch --device {_OLA_E131_DEVICE} --input -p {port} -u {port + 1}")
        send = stack.enter_context(_sender(_PROTOCOLS["sACN"]._replace(port=_OLA_PORT)))
        yield olad._replace(send=send), [olad.pid]


def _run(command: str) -> str:
    return subprocess.check_output(command.split(), text=True)


def against_olad(stage: Stage) -> None:
    with ExitStack() as stack:
        started = {name: stack.enter_context(_bridged(stage, p)) for name, p in _PROTOCOLS.items()}
        for name, count in _idle_wake_ups({n: each.pid for n, (each, _) in started.items()}):
            report(f"{name}: the bridge's wake-ups in {_IDLE_S} idle seconds", str(count))
        started["olad"] = stack.enter_context(_olad_on_e131(stage))
        rounds = turns.in_turn(
            {n: turns.Turn(pids, each.send) for n, (each, pids) in started.items()}
        )
    delays_us = {}
    for name, (contender, _) in started.items():
        all_us = turns.delays_us(contender, rounds[name])
        middle_us, tail_us = delays_us[name] = percentile(all_us, 50), percentile(all_us, 99)
        figures = f"{turns.cpu_us(rounds, name):.0f}; {middle_us:.0f}, {tail_us:.0f} µs"
        report(f"{name}: CPU; delay, median and 99th", figures)
    for name in _PROTOCOLS:
        cpu = turns.cpu_ratio(rounds, name, "olad")
        delay = delays_us[name][0] / delays_us["olad"][0]
        what = f"{name} against olad, at most 1: CPU, median delay"
        report(what, f"{cpu:.2f}, {delay:.2f}", max(cpu, delay) <= 1)


def _idle_wake_ups(pids: dict[str, int]) -> list[tuple[str, int]]:
    time.sleep(0.5)
    before = {name: wake_ups(pid) for name, pid in pids.items()}
    time.sleep(_IDLE_S)
    return [(name, wake_ups(pid) - before[name]) for name, pid in pids.items()]
