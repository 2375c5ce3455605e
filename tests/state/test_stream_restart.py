"""Judged at the wire: a restart does not blink under the player, the bridge or an idle stream."""

import signal
import socket
import subprocess

import pytest
from PIL import Image

from lvsvc.apps.private_bus import running
from support.boards import bus, lv
from support.daemon import LVSVC
from support.restarts import restart_broker
from support.waiting import wait_for


@pytest.fixture
def sign(wired):
    return wired(bus(device="NODE") + lv(), "--runtime-dir", "{}")


@pytest.fixture(params=["SIGUSR1", "SIGKILL", "broker"])
def restart(request, sign, stack):
    """Returns the set of duties that the outputs show from just before the restart on."""

    def run():
        wait_for(lambda: all(sign.duties("tile")))
        seen = set(sign.duties("tile"))
        sign.wire.on_store = lambda chip: seen.update(each.duty for each in chip.outputs())
        if request.param == "broker":
            restart_broker(sign.daemon, stack)
        else:
            sign.daemon.stop(getattr(signal, request.param))
            sign.daemon.start()
        wait_for(lambda: [each.is_stream for each in sign.client.layers()] == [True, False])
        assert sign.listen()
        return seen

    return run


def test_an_idle_stream(sign, restart):
    with sign.client.stream() as stream:
        stream.send([9] * 24)
        assert restart() == {9}
    wait_for(lambda: sign.duties("tile") == [0] * 24)


def test_a_looping_player(sign, restart, tmp_path):
    first, second = (Image.new("L", (8, 1), level) for level in (50, 60))
    first.save(tmp_path / "two.gif", save_all=True, append_images=[second], duration=50)
    with running(
        [*LVSVC, "play", "--session", "--loop", tmp_path / "two.gif"], env=sign.daemon.env
    ):
        seen = restart()
        for level in 50, 60, 50:
            wait_for(lambda level=level: sign.duties("tile") == [level] * 24)
        assert seen == {50, 60}


def test_the_bridge(sign, restart, stack):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    command = [*LVSVC, "bridge", "--session", "--target", "sign", "--on-loss", "hold"]
    command += ["--ddp", "--ddp-port", str(address[1])]
    bridge = stack.enter_context(running(command, env=sign.daemon.env, stderr=subprocess.PIPE))
    assert "listening" in bridge.stderr.readline()
    sender = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))

    def show(level):
        sender.sendto(bytes.fromhex("41000b01 00000000 0018") + bytes([level] * 24), address)
        wait_for(lambda: sign.duties("tile") == [level] * 24)

    show(7)
    seen = restart()
    show(8)
    assert seen == {7, 8}
