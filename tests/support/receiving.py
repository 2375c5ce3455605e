"""A receiver whose time is under control, and the frames that it sends to its stream."""

import socket
from contextlib import suppress
from ipaddress import IPv4Address

RGB = ("red", "green", "blue")
GONE = None


class Stage:
    """A frame has 600 levels, and is noted by its first and last."""

    def __init__(self, receiver, led_colors=(RGB,), size=600):
        self.receiver, self.now_ns, self.news = receiver, 100 * 10**9, []
        self._ours, self._theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._ours.setblocking(False)
        receiver.fit(size, led_colors)
        receiver.connect(self._theirs.fileno())
        self._due_ns = receiver.tick(self.now_ns)

    def close(self):
        self._ours.close()
        self._theirs.close()

    def send(self, *packets, after_s=0.0, sender="192.0.2.5"):
        """As in the bridge, time-outs apply only after packets, and when the receiver asks."""
        shown = []
        self.now_ns += round(after_s * 1e9)
        while self._due_ns <= self.now_ns:
            self._due_ns = self.receiver.tick(self._due_ns)
            shown += self._shown()
        for packet in packets:
            self.receiver.take(packet, IPv4Address(sender), 1234, self.now_ns)
            self._due_ns = self.receiver.tick(self.now_ns)
            shown += self._shown()
        return shown

    def _shown(self):
        shown = []
        with suppress(BlockingIOError):
            while True:
                self.last = self._ours.recv(1 << 16)
                shown.append((self.last[0], self.last[-1]))
        if news := self.receiver.take_news():
            self.news.append(news)
        return [*shown, GONE] if news and news.has_lost_sources else shown
