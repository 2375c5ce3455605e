"""lvsvc bridge"""

import logging
import os
import select
import signal
import time
from argparse import Namespace
from collections import Counter
from contextlib import suppress

from lvsvc.cli.control import given_options
from lvsvc.cli.logs import log_to_stderr
from lvsvc.cli.signals import end_like_ctrl_c
from lvsvc.errors import InvalidArgsError
from lvsvc.show.ddp import DdpReceiver
from lvsvc.show.packets import MalformedError
from lvsvc.show.receiver import Receiver
from lvsvc.show.sacn import Patch, SacnReceiver
from lvsvc.show.sink import Sink
from lvsvc.show.sockets import Listener

log = logging.getLogger(__name__)

_TICK_S = 0.05


class _Bridge:
    """One protocol, from its sockets to its stream."""

    def __init__(self, protocol: str, arguments: Namespace) -> None:
        self._protocol, self._arguments = protocol, arguments
        self._port = arguments.sacn_port if protocol == "sACN" else arguments.ddp_port
        self.listener = Listener(arguments.listen, self._port, shared=protocol == "sACN")
        if protocol == "DDP":
            self.listener.hear_broadcasts()
        layer = arguments.layer or f"bridge-{os.getpid()}"
        if arguments.ddp and arguments.sacn:
            layer += f"-{protocol.lower()}"
        self._sink = Sink(
            arguments.session, arguments.target, given_options(arguments) | {"layer": layer}
        )
        self._receiver: Receiver | None = None
        self._counts = Counter({"frames": 0, "malformed": 0})
        self._has_source = False

    def tick(self) -> None:
        self._sink.keep_up()
        size = self._sink.frame_size
        is_new = size != (len(self._receiver.frame) if self._receiver else 0)
        if is_new:
            self._receiver = self._make_receiver(size)
        if self._receiver:
            self._receiver.tick(time.monotonic())
            self.listener.join(self._receiver.groups)
        if is_new:
            where = f"{self._arguments.listen}, port {self._port}"
            log.info("%s: listening on %s, for %d channels", self._protocol, where, size)

    def receive(self) -> None:
        for packet in self.listener.drain():
            try:
                if self._receiver:
                    self._receiver.receive(packet, time.monotonic())
            except MalformedError as error:
                self._counts["malformed"] += 1
                count = self._counts["malformed"]
                if str(count).rstrip("0") == "1":  # the 1st, 10th, 100th and so on
                    log.warning(
                        "%s: dropped malformed packet number %d: %s", self._protocol, count, error
                    )

    def report(self) -> None:
        log.info(
            "%s: %s", self._protocol, ", ".join(f"{n} {kind}" for kind, n in self._counts.items())
        )

    def _make_receiver(self, size: int) -> Receiver:
        if self._protocol == "DDP":
            return DdpReceiver(size, self._show, self._counts, self._arguments.ddp_offset)
        arguments = self._arguments
        patch = Patch(
            arguments.sacn,
            arguments.channels_per_universe,
            arguments.on_loss == "hold",
            arguments.sync_universe,
        )
        return SacnReceiver(size, self._show, self._counts, patch)

    def _show(self, frame: bytes | None) -> None:
        if self._has_source != (frame is not None):
            self._has_source = frame is not None
            log.info("%s: %s", self._protocol, "receiving" if frame else "the last source has gone")
        if frame is not None:
            self._sink.show(frame)
        elif self._arguments.on_loss == "release":
            self._sink.release()


def run(arguments: Namespace) -> None:
    wanted = {"sACN": arguments.sacn, "DDP": arguments.ddp}
    if not any(wanted.values()):
        raise InvalidArgsError("give --sacn FIRST_UNIVERSE, --ddp, or both")
    log_to_stderr()
    bridges = [_Bridge(protocol, arguments) for protocol, given in wanted.items() if given]
    end_like_ctrl_c()
    signal.signal(signal.SIGUSR1, lambda *_: _report(bridges))
    with suppress(KeyboardInterrupt):
        _serve(bridges)
    _report(bridges)


def _report(bridges: list[_Bridge]) -> None:
    for bridge in bridges:
        bridge.report()


def _serve(bridges: list[_Bridge]) -> None:
    while True:
        poller, next_tick_s = select.poll(), time.monotonic() + _TICK_S
        for bridge in bridges:
            bridge.tick()
            for each in bridge.listener.sockets.values():
                poller.register(each, select.POLLIN)
        while (left_s := next_tick_s - time.monotonic()) > 0:
            poller.poll(left_s * 1000)
            for bridge in bridges:
                bridge.receive()
