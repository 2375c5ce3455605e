"""Runs the bridge. The core carries the frames, and returns here for all that is rare."""

import logging
import math
import os
import signal
import time
from contextlib import suppress

from lvsvc.apps.bridge.inputs import Input, open_inputs
from lvsvc.apps.bridge.output import Output
from lvsvc.apps.bridge.report import Report
from lvsvc.apps.bridge.settings import Settings
from lvsvc.core.listener import Listener
from lvsvc.protocols.interfaces import InterfaceWatch
from lvsvc.terminal.signals import end_like_ctrl_c

log = logging.getLogger(__name__)

# How often to look whether another program has taken a port: in silence, and while frames come.
_SILENT_CHECK_S, _BUSY_CHECK_S = 1.0, 10.0


class _Bridge:
    """Carries one protocol's frames from its sockets to its own stream."""

    def __init__(
        self, its_input: Input, settings: Settings, layer: str, listener: Listener
    ) -> None:
        self._input, self._holds, self._listener = its_input, settings.holds, listener
        self._port, self._receiver = its_input.port, its_input.receiver
        options = settings.options | {"layer": layer}
        self._output = Output(settings.session, settings.target, options, self._receiver, listener)
        self.report = Report(its_input.name, self._receiver)
        self._frame_size = 0
        self._checked_s = time.monotonic()
        self._subscribe()

    @property
    def due_s(self) -> float:
        return min(self._output.due_s, self._input.queries.due_s, self._check_due_s)

    def attend(self) -> None:
        self._take_news()
        self._output.keep_up()
        if self._frame_size != self._receiver.frame_size:
            self._frame_size = self._receiver.frame_size
            self._subscribe()
            where = f"{self._port.address}, port {self._port.number}"
            what = f"{self._frame_size} channels {self._input.describe_patch()}"
            log.info("%s: listening on %s, for %s", self._input.name, where, what)
        for query in self._input.queries.take_due(time.monotonic()):
            self._input.answer(query)
        if time.monotonic() >= self._check_due_s:
            self._check_port()

    def follow_interfaces(self) -> None:
        self._port.leave_interfaces()
        self._subscribe()

    def _take_news(self) -> None:
        if not (news := self._receiver.take_news()):
            return
        if news.has_new_sync_address:
            self._subscribe()
        self.report.tell(news)
        if news.has_lost_sources and not (self._holds or self._receiver.has_source):
            self._output.release()
        for query in news.queries:
            self._input.queries.add(query, time.monotonic())

    def _subscribe(self) -> None:
        self._input.subscribe()
        self._listener.feed(self._receiver, self._port.sockets)

    @property
    def _check_due_s(self) -> float:
        if not self._port.is_shared:
            return math.inf
        return self._checked_s + (_BUSY_CHECK_S if self._receiver.is_flowing else _SILENT_CHECK_S)

    def _check_port(self) -> None:
        self._checked_s = time.monotonic()
        self._port.keep_unicast()
        self._listener.feed(self._receiver, self._port.sockets)


def run(settings: Settings) -> None:
    """Bridge until the process is asked to end. SIGUSR1 logs the counts of packets and frames."""
    listener, interfaces, inputs = Listener(), InterfaceWatch(), open_inputs(settings)
    layer = settings.options.get("layer") or f"bridge-{os.getpid()}"
    bridges = []
    for each in inputs:
        suffix = "-" + each.name.lower().replace("-", "") if len(inputs) > 1 else ""
        bridges.append(_Bridge(each, settings, layer + suffix, listener))
    end_like_ctrl_c()
    signal.signal(signal.SIGUSR1, lambda *_: _tell_counts(bridges))
    with suppress(KeyboardInterrupt):
        _serve(bridges, listener, interfaces)
    _tell_counts(bridges)


def _tell_counts(bridges: list[_Bridge]) -> None:
    for bridge in bridges:
        bridge.report.tell_counts()


def _serve(bridges: list[_Bridge], listener: Listener, interfaces: InterfaceWatch) -> None:
    # Python's handlers run only once the core has returned, so a signal must make it return.
    signals, signals_in = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    signal.set_wakeup_fd(signals_in)
    listener.watch(signals)
    listener.watch(interfaces.fileno())
    while True:
        for bridge in bridges:
            bridge.attend()
        listener.run(min(bridge.due_s for bridge in bridges))
        with suppress(BlockingIOError):
            os.read(signals, 4096)
        if interfaces.has_changed():
            for bridge in bridges:
                bridge.follow_interfaces()
