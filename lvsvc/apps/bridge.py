"""The bridge, which receives sACN or DDP from the network and streams it to the service."""

import logging
import os
import select
import signal
import time
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

from lvsvc.apps.bridge_output import BridgeOutput
from lvsvc.protocols.ddp import DdpReceiver
from lvsvc.protocols.receiver import MalformedError, Receiver
from lvsvc.protocols.sacn import Patch, SacnReceiver
from lvsvc.protocols.udp import Listener
from lvsvc.terminal.signals import end_like_ctrl_c

log = logging.getLogger(__name__)

_TICK_S = 0.05


class Settings(NamedTuple):
    """What to receive and where to show it. The fields are named after the command's flags."""

    session: bool
    target: str
    options: dict[str, Any]  # the layer's options, as the client takes them
    listen: str
    on_loss: str
    sacn: int | None  # the first universe, or None for no sACN
    sacn_port: int
    channels_per_universe: int
    sync_universe: int
    ddp: bool
    ddp_port: int
    ddp_offset: int


class _Bridge:
    """Carries one protocol's frames from its sockets to its own stream."""

    def __init__(self, protocol: str, settings: Settings) -> None:
        self._protocol, self._settings = protocol, settings
        self._port = settings.sacn_port if protocol == "sACN" else settings.ddp_port
        self.listener = Listener(settings.listen, self._port, shared=protocol == "sACN")
        if protocol == "DDP":
            self.listener.hear_broadcasts()
        layer = settings.options.get("layer") or f"bridge-{os.getpid()}"
        if settings.ddp and settings.sacn:
            layer += f"-{protocol.lower()}"
        self._stream = BridgeOutput(
            settings.session, settings.target, settings.options | {"layer": layer}
        )
        self._receiver: Receiver | None = None
        self._counts = Counter({"frames": 0, "malformed": 0})
        self._has_source = False

    def tick(self) -> None:
        self._stream.keep_up()
        size = self._stream.frame_size
        is_new = size != (len(self._receiver.frame) if self._receiver else 0)
        if is_new:
            self._receiver = self._make_receiver(size)
        if self._receiver:
            self._receiver.tick(time.monotonic())
            self.listener.join(self._receiver.groups)
        if is_new:
            where = f"{self._settings.listen}, port {self._port}"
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
        settings = self._settings
        if self._protocol == "DDP":
            return DdpReceiver(size, self._show, self._counts, settings.ddp_offset)
        assert settings.sacn is not None
        patch = Patch(
            settings.sacn,
            settings.channels_per_universe,
            settings.on_loss == "hold",
            settings.sync_universe,
        )
        return SacnReceiver(size, self._show, self._counts, patch)

    def _show(self, frame: bytes | None) -> None:
        if self._has_source != (frame is not None):
            self._has_source = frame is not None
            log.info("%s: %s", self._protocol, "receiving" if frame else "the last source has gone")
        if frame is not None:
            self._stream.show(frame)
        elif self._settings.on_loss == "release":
            self._stream.release()


def run(settings: Settings) -> None:
    """Bridge until the process is asked to end. SIGUSR1 logs the counts of packets and frames."""
    wanted = {"sACN": settings.sacn, "DDP": settings.ddp}
    bridges = [_Bridge(protocol, settings) for protocol, given in wanted.items() if given]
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
