"""A D-Bus service whose methods fail in every way: failing_service.py ADDRESS

It is a process of its own, since a process chooses its D-Bus library once.
"""

import asyncio
import concurrent.futures
import socket
import sys

from lvsvc.dbus.callers import Owners
from lvsvc.dbus.dispatcher import Dispatcher
from lvsvc.dbus.service import take_name
from lvsvc.dbus.table import Export, Interface, Method
from lvsvc.errors import Error, IoError
from lvsvc.ipc import library, names


class UnprintableError(Error):
    def __str__(self):
        raise ValueError("no text")


class MisnamedError(Error):
    dbus_name = "not a name"


def fail(error):
    raise error


def later(action, *values):
    """Return a future on which the event loop soon calls the named method."""
    future = asyncio.get_running_loop().create_future()
    future.get_loop().call_soon(getattr(future, action), *values)
    return future


def failed_thread_future():
    future = concurrent.futures.Future()
    future.set_exception(IoError("the write failed"))
    return future


async def failing_coroutine():
    await asyncio.sleep(0)
    raise IoError("the write failed")


FAILING = Interface(
    f"{names.SERVICE}.Failing",
    Method("Works", lambda _: 7, output="u value"),
    Method("Raises", lambda _: fail(KeyError())),
    Method("RaisesCancelled", lambda _: fail(asyncio.CancelledError())),
    Method("RaisesUnprintable", lambda _: fail(UnprintableError())),
    Method("RaisesMisnamed", lambda _: fail(MisnamedError("text"))),
    Method("WrongType", lambda _: "seven", output="u value"),
    Method("OutOfRange", lambda _: -1, output="u value"),
    Method("NotUnicode", lambda _: "\udc80", output="s value"),
    Method("HoldsNul", lambda _: "a\0b", output="s value"),
    Method("UnsendableSocket", lambda _: socket.socket(socket.AF_UNIX), output="s value"),
    Method("WrongTypeLater", lambda _: later("set_result", "seven"), output="u value"),
    Method("UnprintableLater", lambda _: later("set_exception", UnprintableError())),
    Method("CancelledLater", lambda _: later("cancel")),
    Method("FailsLater", lambda _: later("set_exception", IoError("the write failed"))),
    Method("FailsInThread", lambda _: failed_thread_future()),
    Method("FailsInCoroutine", lambda _: failing_coroutine()),
    Method("FailsInSecondFuture", lambda _: later("set_result", failed_thread_future())),
)


async def serve(address):
    connection = await library.connect(address)
    exports = {names.ROOT: Export(None, (FAILING,))}
    Dispatcher(connection, exports, Owners(connection, lambda token: None))
    await take_name(connection)
    print("ready", flush=True)
    await library.disconnected(connection)


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1]))
