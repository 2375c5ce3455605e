"""The replies to Art-Net's polls and DDP's queries, as another host gets them."""

import ast
import json
import socket
import time
from contextlib import suppress
from ipaddress import IPv4Address

from lvsvc import __version__
from lvsvc.apps.bridge.inputs import DdpInput
from lvsvc.apps.bridge.settings import Settings
from lvsvc.core.receiver import Query
from support import packets
from support.boards import bus, lv
from support.waiting import wait_for

SIGN = bus() + lv(count=22)  # 528 channels


class Asker:
    def __init__(self, python, port):
        self._python, self.replies = python, []
        python(
            "import select; u = socket.socket(type=socket.SOCK_DGRAM)",
            f"u.setsockopt(1, socket.SO_BROADCAST, 1); u.bind(('', {port}))",
            "waiting = lambda: select.select([u], [], [], 0)[0] != []",
        )

    def send(self, packet, *address):
        self._python(f"u.sendto({packet!r}, {address})")

    def collect(self):
        """Returns all the replies so far, each with its sender. We hear our own broadcasts too."""
        text = self._python("print([u.recvfrom(999) for _ in iter(waiting, False)], end='')")
        self.replies += [each for each in ast.literal_eval(text) if each[1][0].endswith(".1")]
        return self.replies

    def wait(self, count):
        wait_for(lambda: len(self.collect()) >= count)
        replies, self.replies = self.replies, []
        return replies


def query(ddp_id):
    return packets.ddp(0, [], 0x42, ddp_id, data_type=0)


def test_a_poll_gets_a_reply_for_each_universe(serve, remote, bridge):
    bridge(serve(SIGN), "--artnet", "255", "--listen", "192.0.2.1")
    asker = Asker(remote, 6454)
    asker.send(packets.ART_POLL, "192.0.2.255", 6454)
    replies = asker.wait(2)
    for reply, sender in replies:
        assert (sender, len(reply)) == (("192.0.2.1", 6454), 239)
        assert reply[:16] == b"Art-Net\0\x00\x21" + socket.inet_aton("192.0.2.1") + b"\x36\x19"
        assert (reply[20:22], reply[26:31]) == (b"\x00\xff", b"sign\0")
    # The net, the sub-net, the universe, and the reply's own number.
    assert [(r[18], r[19], r[190] & 15, r[211]) for r, _ in replies] == [
        (0, 15, 15, 1),
        (1, 0, 0, 2),
    ]
    asker.send(packets.targeted_poll(256, 999), "192.0.2.1", 6454)
    assert [reply[211] for reply, _ in asker.wait(1)] == [2]


def test_the_queries_by_which_xlights_finds_a_controller(serve, remote, bridge):
    bridge(serve(SIGN), "--ddp", "--listen", "0.0.0.0")
    asker, answers = Asker(remote, 0), []
    for ddp_id in 251, 250, 246:
        asker.send(query(ddp_id), "192.0.2.255", 4048)
        [(reply, sender)] = asker.wait(1)
        assert (sender, reply[0], reply[3]) == (("192.0.2.1", 4048), 0x45, ddp_id)
        body = reply[10:].partition(b"\0")[0]
        assert int.from_bytes(reply[8:10]) == len(body)
        answers.append(body and json.loads(body))
    status = {"man": "lvsvc", "mod": "sign", "ver": __version__, "push": True}
    assert answers == [{"status": status}, {"config": {"ip": "192.0.2.1"}}, b""]


def test_only_the_listening_address_answers(serve, sign_host, desk, remote, bridge):
    sign_host.plug(desk, "198.51.100", "other")
    bridge(serve(SIGN), "--ddp", "--listen", "192.0.2.1")
    asker = Asker(remote, 0)
    remote("u.setsockopt(1, socket.SO_BINDTODEVICE, b'cable')")
    asker.send(query(251), "255.255.255.255", 4048)
    replies = asker.wait(1)
    remote("u.setsockopt(1, socket.SO_BINDTODEVICE, b'other')")
    asker.send(query(1), "198.51.100.1", 4048)
    asker.send(query(2), "198.51.100.255", 4048)
    asker.send(query(3), "255.255.255.255", 4048)
    remote("u.setsockopt(1, socket.SO_BINDTODEVICE, b'')")
    # Replies come in a random order, so one round could overtake those that must not come.
    for _ in range(8):
        asker.send(query(251), "192.0.2.255", 4048)
        replies += asker.wait(1)
    assert {(reply[3], sender) for reply, sender in replies} == {(251, ("192.0.2.1", 4048))}


def test_many_polls_get_replies_at_a_bounded_rate(serve, remote, bridge):
    """With a universe for each LED, each of these polls asks for 176 replies."""
    bridge(serve(SIGN), "--artnet", "0", "--channels-per-universe", "3", "--listen", "192.0.2.1")
    asker, start_s = Asker(remote, 6454), time.monotonic()
    remote("u.setsockopt(1, 33, 1 << 23)")  # SO_RCVBUFFORCE, so that no reply is lost

    def poll():
        for last in range(200, 216):
            asker.send(packets.targeted_poll(0, last), "192.0.2.1", 6454)
        return len(asker.collect())

    wait_for(lambda: poll() >= 2 * 176)
    assert len(asker.replies) <= 255 + 100 * (time.monotonic() - start_s)


def test_replies_to_ddp_have_the_same_bound(stack):
    """They are asked for directly, since their random delays alone nearly keep to that rate."""
    unset = Settings._make([0] * len(Settings._fields))
    ddp = DdpInput(unset._replace(target="sign", listen="127.0.0.1"))
    stack.enter_context(ddp.port.sockets[0])
    asker = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM | socket.SOCK_NONBLOCK))
    asker.bind(("127.0.0.1", 0))
    status = Query(IPv4Address("127.0.0.1"), asker.getsockname()[1], range(251, 252))
    replies, start_s = [], time.monotonic()
    while len(replies) < 300:
        ddp.answer(status)
        with suppress(BlockingIOError):
            replies.append(asker.recv(999))
    assert len(replies) <= 255 + 100 * (time.monotonic() - start_s)
