"""What the bridge hears, while adapters and other programs come and go."""

import itertools
import subprocess

import pytest

from support import packets
from support.boards import bus, lv
from support.waiting import wait_for

SOCKET = "u = socket.socket(type=socket.SOCK_DGRAM); u.setsockopt(1, socket.SO_BROADCAST, 1)"
RIVAL = "r = socket.socket(type=socket.SOCK_DGRAM); r.setsockopt(1, socket.SO_REUSEADDR, 1)"


@pytest.fixture
def daemon(serve):
    return serve(bus() + lv())


def arrives(daemon, python, packet, address, level):
    python(SOCKET)
    wait_for(
        lambda: python(f"u.sendto({packet!r}, {address})") or daemon.duties("tile")[0] == level
    )


def test_it_listens_on_loopback_alone(daemon, sign_host, desk, bridge):
    bridge(daemon, "--sacn", "1", "--artnet", "0", "--ddp")
    sockets = subprocess.check_output([*sign_host.enter, "ss", "-Huln"], text=True).splitlines()
    assert {line.split()[3] for line in sockets} == {
        "127.0.0.1:5568",
        "127.0.0.1:6454",
        "127.0.0.1:4048",
        "239.255.0.1:5568",
    }


@pytest.mark.parametrize(
    ("flags", "make", "destination"),
    [
        ("--sacn 1 --listen 192.0.2.1", lambda n: packets.sacn(1, n), ("239.255.0.1", 5568)),
        ("--sacn 1 --listen 0.0.0.0", lambda n: packets.sacn(1, n), ("239.255.0.1", 5568)),
        ("--ddp --listen 192.0.2.1", lambda n: packets.ddp(0, [n]), ("192.0.2.255", 4048)),
    ],
    ids=["multicast", "multicast-on-any-address", "broadcast"],
)
def test_an_adapter_that_returns(daemon, sign_host, desk, remote, bridge, flags, make, destination):
    bridge(daemon, *flags.split())
    arrives(daemon, remote, make(1), destination, 1)
    sign_host.ip("link delete cable")
    sign_host.plug(desk)
    arrives(daemon, remote, make(2), destination, 2)


def test_an_adapter_that_is_down_at_first(daemon, sign_host, remote, bridge):
    sign_host.ip("link set cable down")
    bridge(daemon, "--ddp", "--listen", "192.0.2.1")
    sign_host.ip("link set cable up")
    arrives(daemon, remote, packets.ddp(0, [7]), ("192.0.2.255", 4048), 7)


def test_a_broadcast_artsync_shows_unicast_data(daemon, remote, bridge):
    bridge(daemon, "--artnet", "0", "--listen", "192.0.2.1", "--on-loss", "hold")
    sync = f"u.sendto({packets.ART_SYNC!r}, ('192.0.2.255', 6454))"
    remote(SOCKET, "import time")

    def holds_back(level):
        remote(f"u.sendto({packets.artnet(0, level)!r}, ('192.0.2.1', 6454)); time.sleep(0.2)")
        before = daemon.duties("tile")[0]
        remote(sync)
        wait_for(lambda: daemon.duties("tile")[0] == level)
        return before != level

    # The first round passes straight through.
    levels = itertools.cycle(range(1, 250))
    wait_for(lambda: holds_back(next(levels)) and holds_back(next(levels)))


@pytest.mark.parametrize(
    ("ours", "theirs"), [("0.0.0.0",) * 2, ("0.0.0.0", "127.0.0.1"), ("127.0.0.1",) * 2]
)
def test_a_sender_that_binds_the_port_later_does_not_mute_it(daemon, local, bridge, ours, theirs):
    running_bridge = bridge(daemon, "--sacn", "1", "--listen", ours)
    arrives(daemon, local, packets.sacn(1, 6), ("127.0.0.1", 5568), 6)
    # The second round is a restart of the sender.
    for level in 7, 8:
        local(RIVAL, f"r.bind(({theirs!r}, 5568))")
        arrives(daemon, local, packets.sacn(1, level), ("127.0.0.1", 5568), level)
    wait_for(lambda: running_bridge.log().count("has bound port 5568; took its unicast back") == 2)


def test_of_two_bridges_on_one_port_the_later_keeps_the_unicast(serve, daemon, local, bridge):
    later = serve(bus() + lv())
    first, second = (bridge(each, "--sacn", "1") for each in (daemon, later))
    assert "port 5568 is in use already" in second.log()
    wait_for(lambda: "another bridge has bound port 5568, and gets its unicast" in first.log())
    arrives(later, local, packets.sacn(1, 7), ("127.0.0.1", 5568), 7)
    arrives(daemon, local, packets.sacn(1, 8), ("239.255.0.1", 5568), 8)
    second.terminate()
    arrives(daemon, local, packets.sacn(1, 9), ("127.0.0.1", 5568), 9)
    assert "took" not in first.log() + second.log()
