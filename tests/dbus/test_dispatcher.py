"""Whatever fails during a call, its caller gets an error and later calls are answered."""

import asyncio
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from lvsvc.apps.private_bus import private_bus, running
from lvsvc.dbus.announcer import Announcer
from lvsvc.dbus.queues import CallQueues
from lvsvc.dbus.table import Export, Interface, Property
from lvsvc.errors import Error, IoError
from lvsvc.ipc import library, names
from support import failing_service
from support.waiting import PATIENCE_S, wait_for


class Service:
    def __init__(self, stack):
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lvsvc-")))
        self.address = stack.enter_context(private_bus(folder))
        command = [sys.executable, "-P", failing_service.__file__, self.address]
        self.process = stack.enter_context(running(command, stdout=subprocess.PIPE))
        assert self.process.stdout.readline() == "ready\n"

    def errors(self, *methods):
        """Send all the calls at once, and return each reply's error name."""

        async def run():
            connection = await library.connect(self.address)
            interface = failing_service.FAILING.name
            calls = (
                connection.call(library.Message(names.SERVICE, names.ROOT, interface, method))
                for method in methods
            )
            try:
                return await asyncio.wait_for(asyncio.gather(*calls), PATIENCE_S)
            finally:
                await library.disconnect(connection)

        return [reply.error_name for reply in asyncio.run(run())]

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))


@pytest.fixture
def service(stack):
    return Service(stack)


@pytest.mark.parametrize("method", [m for m in failing_service.FAILING.methods if m != "Works"])
def test_a_failure_is_answered_as_one_and_dispatch_goes_on(service, method):
    expected = (IoError if method.startswith("Fails") else Error).dbus_name
    assert service.errors(method, "Works", method, "Works") == [expected, None] * 2
    assert service.errors("Works") == [None]


def test_a_reply_that_cannot_be_sent_leaks_no_descriptor(service):
    before = service.descriptors()
    assert service.errors("UnsendableSocket") == [Error.dbus_name]
    wait_for(lambda: service.descriptors() == before)


@pytest.mark.parametrize("culprit", ["handle", "is_congested"])
def test_the_queue_outlives_an_exception_from_its_callbacks(culprit):
    async def run():
        handled, all_handled = [], asyncio.Event()
        failures = [RuntimeError()]

        def fail_once(name):
            if name == culprit and failures:
                raise failures.pop()

        def handle(message):
            handled.append(message)
            if len(handled) == 3:
                all_handled.set()
            fail_once("handle")

        queues = CallQueues(handle, lambda: fail_once("is_congested"))
        for _ in range(3):
            queues.add(library.Message(path="/", member="Any"))
        await asyncio.wait_for(all_handled.wait(), PATIENCE_S)

    asyncio.run(run())


def test_a_property_that_fails_holds_up_no_other_signal(monkeypatch):
    sent = []
    monkeypatch.setattr(library, "unsent_messages", lambda connection: 0)
    monkeypatch.setattr(library, "send", lambda connection, message: sent.append(message.path))
    interface = Interface("io.lvsvc1.Any", Property("Value", "u", lambda values: values[0]))
    bad, good = [1], [1]
    exports = {"/bad": Export(bad, (interface,)), "/good": Export(good, (interface,))}

    async def run():
        announcer = Announcer(None, exports)
        bad.clear()
        good[0] = 2
        announcer.check(exports)

    asyncio.run(run())
    assert sent == ["/good"]
