"""A stalled or lost broker, clients that ask for too much, and the service manager."""

import asyncio
import errno
import os
import signal
import socket
import struct
from contextlib import ExitStack, contextmanager

import pytest

from lvsvc.client import Client, LimitExceededError
from lvsvc.ipc import library
from lvsvc.ipc.library import Message
from support.boards import bus, lv
from support.daemon import ROOT
from support.waiting import wait_for


def broker_pid(daemon):
    with socket.socket(socket.AF_UNIX) as probe:
        probe.connect(str(daemon.folder / "bus"))
        return struct.unpack("3i", probe.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]


@contextmanager
def paused(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def descriptors(daemon):
    return len(os.listdir(f"/proc/{daemon.process.pid}/fd"))


def call(member, signature="", body=(), **fields):
    return Message(
        "io.lvsvc1",
        ROOT,
        *f"io.lvsvc1.{member}".rsplit(".", 1),
        signature=signature,
        body=list(body),
        **fields,
    )


def burst(daemon, messages, once_queued=lambda: None):
    """Send without waiting for replies. Returns the replies' error names."""
    return [reply.error_name for reply in replies_to(daemon, messages, once_queued)]


def replies_to(daemon, messages, once_queued):
    async def run():
        connection = await library.connect(daemon.address)
        calls = [asyncio.create_task(connection.call(message)) for message in messages]
        await asyncio.sleep(0)
        await library.ask_broker(connection, "GetId", "")
        await asyncio.to_thread(once_queued)
        replies = await asyncio.gather(*calls)
        for reply in replies:
            library.close_descriptors(reply)
        await library.disconnect(connection)
        return replies

    return asyncio.run(run())


def test_a_stalled_broker_stops_neither_the_outputs_nor_the_connection(wired):
    sign = wired(bus(device="NODE") + lv(count=56))
    pid = sign.daemon.process.pid

    with sign.client.stream("tile0") as stream, ExitStack() as stall:

        def stall_the_broker():
            with paused(broker_pid(sign.daemon)):
                stall.close()
                for level in range(1, 30):
                    stream.send([level] * 24)
                    wait_for(lambda level=level: sign.duties("tile0") == [level] * 24)

        # The replies, some with descriptors, are far more than the socket holds.
        messages = [
            call("Manager.ListLeds") if n % 4 else call("Output.OpenStream", "a{sv}", [{}])
            for n in range(60)
        ]
        stall.enter_context(paused(pid))
        assert burst(sign.daemon, messages, stall_the_broker) == [None] * 60


def test_a_lost_broker_ends_the_service_without_a_blink(wired):
    sign = wired(bus(device="NODE") + lv())
    sign.client.set("tile", 9)
    os.kill(broker_pid(sign.daemon), signal.SIGKILL)
    assert sign.daemon.process.wait(60) == 1
    assert sign.duties("tile") == [9] * 24


def test_a_burst_for_every_channel_is_answered(cabinet):
    messages = [
        call("Manager.SetLeds", "a{say}a{sv}", [{"amber:fault": bytes([n % 200])}, {}])
        for n in range(1344)
    ]
    assert set(burst(cabinet, messages)) == {None}
    assert cabinet.duties("lamp")[23] == 1343 % 200


def test_too_many_pending_calls(serve):
    daemon = serve(bus(reset_gpio="R", reset_wait_us=1_000_000) + lv())
    messages = [call("Manager.Reset") for _ in range(8)]
    messages += [call("Output.SetFrame", "aya{sv}", [bytes(24), {}]) for _ in range(4200)]
    assert set(burst(daemon, messages)) == {None, LimitExceededError.dbus_name}


def test_a_flood_does_not_hold_up_the_event_loop(cabinet):
    # Arguments that take the service longer to read than the broker to pass on.
    body = [[library.Variant("y", 0)] * 60]
    messages = [call("Output.GetFrame", "av", body) for _ in range(4200)]
    with ExitStack() as stall:
        stall.enter_context(paused(cabinet.process.pid))
        replies = replies_to(cabinet, messages, stall.close)
    # A reader that never paused would refuse the last calls before the first was answered.
    assert min(replies, key=lambda reply: reply.serial) is replies[0]


def test_too_many_layers_and_streams(cabinet):
    client, before = cabinet.client, descriptors(cabinet)
    with ExitStack() as streams:
        for _ in range(64):
            streams.enter_context(client.stream("tile0"))
        with pytest.raises(LimitExceededError, match="64 streams"):
            client.stream("tile0")
        for number in range(63):
            client.set("amber:fault", 1, layer=f"layer{number}")
        with pytest.raises(LimitExceededError, match="128 layers"):
            client.set("amber:fault", 1, layer="more")
    wait_for(lambda: descriptors(cabinet) == before)
    client.set("amber:fault", 2, layer="more")
    assert cabinet.duties("lamp")[23] == 2


def test_descriptors_never_leak(wired):
    sign = wired(bus(device="NODE", budget_ma=100) + lv(), "--runtime-dir", "{}")
    daemon, before = sign.daemon, descriptors(sign.daemon)
    with open(os.devnull) as unwanted:
        unasked = call(
            "Output.OpenStream", "a{sv}", [{}], flags=library.MessageFlag.NO_REPLY_EXPECTED
        )
        assert burst(daemon, [call("Output.Nothing", "h", [0], unix_fds=[unwanted.fileno()])])[0]

    async def send_unasked():
        connection = await library.connect(daemon.address)
        await connection.send(unasked)
        await library.disconnect(connection)

    asyncio.run(send_unasked())
    for number in range(6):
        with Client(address=daemon.address) as other, other.stream("all", transient=True):
            extra = bus("gone", "i2c", device="/nonexistent", budget_ma=1) + lv("more", bus="gone")
            daemon.config.write_text(
                sign.board.replace("= 100", f"= {101 + number}") + extra * (number % 2 == 0)
            )
            other.reload()
        sign.node.configure(fail=errno.ESHUTDOWN)
        daemon.refusal("/buses/sign", "Bus.Reset")
        sign.node.configure()
        daemon.call("/buses/sign", "Bus.Reset")
    wait_for(lambda: descriptors(daemon) == before)


def test_the_watchdog_is_fed_only_while_the_workers_answer(serve, stack):
    manager = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    manager.bind("")
    manager.settimeout(60)
    env = {"NOTIFY_SOCKET": "@" + manager.getsockname()[1:].decode(), "WATCHDOG_USEC": "40000"}
    daemon = serve(bus(reset_gpio="R", reset_wait_us=1_000_000) + lv(), env=env)
    assert [manager.recv(64) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]

    # The worker is away for a second, in which a hundred feeds would be due.
    async def feeds_during_a_reset():
        connection, feeds = await library.connect(daemon.address), []
        asyncio.get_running_loop().add_reader(manager, lambda: feeds.append(manager.recv(64)))
        reset = asyncio.create_task(connection.call(call("Manager.Reset")))
        await asyncio.sleep(0)
        await connection.call(call("Output.GetFrame"))
        feeds.clear()
        await reset
        await library.disconnect(connection)
        return len(feeds)

    assert asyncio.run(feeds_during_a_reset()) < 30


def test_the_most_buses_run_under_a_low_soft_limit_on_descriptors(serve):
    board = "".join(
        bus(f"bus{n}", device=f"/dev/spidev{n}.0") + lv(f"tile{n}", bus=f"bus{n}")
        for n in range(128)
    )
    daemon = serve(board, prefix=("prlimit", "--nofile=256:"))
    daemon.client.set("all", 9)
    assert daemon.duties("tile127") == [9] * 24
