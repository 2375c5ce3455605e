"""Streams and calls across restarts of the service and of the broker."""

import os
import select
import signal
import threading

import pytest

from lvsvc.client import Client, UnavailableError
from lvsvc.client._connection import Connection
from support.boards import bus, lv
from support.restarts import restart_broker
from support.waiting import PATIENCE_S, wait_for


@pytest.fixture
def sign(serve):
    return serve(bus() + lv())


def has_ended(stream):
    return bool(select.select([stream], [], [], 0)[0])


def shows(sign, level):
    wait_for(lambda: sign.duties("tile") == [level] * 24)


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGKILL, signal.SIGTERM])
def test_an_idle_stream_returns_with_its_options_and_its_frame(sign, number):
    with sign.client.stream("tile", layer="video", priority=7, transient=True) as stream:
        stream.send([5] * 24)
        for _ in range(2):
            sign.stop(number)
            assert not has_ended(stream)
            sign.start()
            shows(sign, 5)
        top = sign.client.layers()[0]
        assert (top.name, top.priority) == ("video", 7)
    shows(sign, 0)


def test_the_newest_frame_waits_for_the_service(sign):
    with sign.client.stream() as stream:
        sign.stop(signal.SIGKILL)
        for number in range(20_000):  # more than a socket holds
            stream.send([number % 200] * 24)
        sign.start()
        shows(sign, 199)
        os.write(stream.fileno(), bytes([3] * 24))
        shows(sign, 3)


def test_streams_and_calls_outlive_the_broker(sign, stack):
    with Client(address=sign.address) as other:
        orphan = stack.enter_context(other.stream("tile", priority=-1))
    orphan.send([4] * 24)
    with sign.client.stream("tile") as stream:
        stream.send([5] * 24)
        for _ in range(2):  # the second time, the service has the same unique name as before
            restart_broker(sign, stack)
            shows(sign, 5)
    shows(sign, 4)


def test_a_frame_that_has_timed_out_does_not_return(sign):
    with sign.client.stream(timeout_ms=1) as stream:
        stream.send([5] * 24)
        sign.stop()
        sign.start()
        wait_for(lambda: sign.client.layers()[0].is_stream)
        assert sign.client.buses()[0].statistics["frames"] <= 1


def test_a_stream_that_another_client_releases_ends(sign):
    with sign.client.stream(layer="video") as stream:
        stream.send([5] * 24)
        assert sign.cli("release", "video").returncode == 0
        wait_for(lambda: has_ended(stream))
        with pytest.raises(UnavailableError, match="closed"):
            stream.send([6] * 24)
        assert [layer.name for layer in sign.client.layers()] == ["default"]


@pytest.mark.parametrize(
    ("target", "chips", "words"),
    [("sign", lv(count=2), "48 levels"), ("tile", lv("new"), "no obj")],
)
def test_a_stream_ends_if_the_next_service_lacks_its_target(sign, target, chips, words):
    with sign.client.stream(target) as stream:
        sign.stop()
        sign.config.write_text(bus() + chips)
        sign.start()
        wait_for(lambda: has_ended(stream))
        with pytest.raises(UnavailableError, match=words):
            stream.send([6] * 24)


def test_a_program_may_reconnect_for_itself(sign):
    with sign.client.stream(reconnect=False) as stream:
        sign.stop()
        assert has_ended(stream)
        with pytest.raises(UnavailableError, match="closed"):
            stream.send([6] * 24)


def test_a_stream_makes_no_call_while_all_is_well(sign, monkeypatch):
    with sign.client.stream() as stream:
        callers, run = set(), Connection.submit
        monkeypatch.setattr(
            Connection, "submit", lambda *given: callers.add(threading.get_ident()) or run(*given)
        )
        for level in range(1, 50):
            stream.send([level] * 24)
            shows(sign, level)
        assert callers == {threading.get_ident()}


def test_a_stream_that_is_closed_or_dropped_leaves_nothing(sign):
    def holdings():
        return len(os.listdir("/proc/self/fd")), threading.active_count()

    before = holdings()
    stream = sign.client.stream()
    stream.send([5] * 24)
    shows(sign, 5)
    del stream
    shows(sign, 0)
    with sign.client.stream():
        sign.stop()
    wait_for(lambda: all(now <= then for now, then in zip(holdings(), before, strict=True)))


def test_closing_a_client_ends_the_call_of_another_thread(sign, stack):
    client, errors = Client(address=sign.address), []

    def call():
        with pytest.raises(UnavailableError) as caught:
            client.leds()
        errors.append(caught.value)

    sign.process.send_signal(signal.SIGSTOP)
    stack.callback(sign.process.send_signal, signal.SIGCONT)
    (thread := threading.Thread(target=call)).start()
    client.close()
    thread.join(PATIENCE_S)
    assert "closed" in str(errors[0])


def test_a_stream_outlives_a_reload_that_keeps_its_size(sign):
    with sign.client.stream("sign") as stream:
        stream.send([5] * 24)
        shows(sign, 5)
        sign.config.write_text(bus() + lv("other", address=3))
        sign.client.reload()
        stream.send([6] * 24)
        wait_for(lambda: sign.duties("other") == [6] * 24)
