"""Following the service's status."""

import asyncio
import signal
import threading

import pytest

from lvsvc.client import AsyncClient, Client, Status
from lvsvc.client._connection import Connection
from support.boards import bus, lv, table
from support.restarts import restart_broker
from support.waiting import PATIENCE_S

BOARD = bus() + lv() + table("scene", "open", color="red")


@pytest.fixture
def sign(serve):
    return serve(BOARD)


@pytest.fixture
def statuses(sign, stack):
    client = stack.enter_context(Client(address=sign.address))
    # Closing ends the statuses, so that one that never comes fails the test.
    (timer := threading.Timer(PATIENCE_S, client.close)).start()
    stack.callback(timer.cancel)
    return client.follow()


def until(statuses, condition):
    return next(filter(condition, statuses))


def test_states_brightness_and_scenes(sign, statuses):
    first = next(statuses)
    assert (first.is_running, first.brightness, first.chips[0].state) == (True, 255, "online")
    sign.client.set_brightness(9)
    until(statuses, lambda status: status.brightness == 9)
    sign.client.start_scene("open")
    until(statuses, lambda status: status.scenes[0].state == "running")
    sign.call("", "Simulator.SetBusFault", "ss", "sign", "absent")
    sign.cli("set", "tile", "1", "--layer", "top", "--priority", "9")
    until(statuses, lambda status: status.buses[0].state == status.chips[0].state == "offline")


def test_a_brief_scene_is_not_missed(sign, statuses):
    next(statuses)
    sign.client.start_scene("open")
    sign.client.stop_scene("open")
    seen = [next(statuses)]
    while not seen[-1].ended_scenes:
        seen.append(next(statuses))
    assert [name for status in seen for name in status.started_scenes] == ["open"]
    assert seen[-1].ended_scenes == ("open",)


def test_what_a_reload_adds(sign, statuses):
    next(statuses)
    sign.config.write_text(board := BOARD + table("scene", "wave", effect="blink"))
    sign.client.reload()
    until(statuses, lambda status: [scene.state for scene in status.scenes] == ["ready"] * 2)
    sign.config.write_text(board + lv("new", address=1))
    sign.client.reload()
    until(statuses, lambda status: len(status.chips) == 2)


def test_restarts_of_the_service_and_the_broker(sign, statuses, stack):
    sign.stop()
    assert next(statuses) == Status(is_running=False)
    sign.start()
    assert next(statuses).is_running
    restart_broker(sign, stack)
    assert [next(statuses).is_running for _ in range(2)] == [False, True]
    sign.stop(signal.SIGKILL)
    sign.start()
    assert [next(statuses).is_running for _ in range(2)] == [False, True]
    sign.client.set_brightness(9)
    until(statuses, lambda status: status.brightness == 9)


def test_it_makes_no_call_while_nothing_changes_and_ends_with_its_client(sign, monkeypatch):
    async def main():
        async with AsyncClient(address=sign.address) as leds:
            statuses = leds.follow()
            assert (await anext(statuses)).is_running
            monkeypatch.setattr(Connection, "instance", None)
            pending = asyncio.ensure_future(anext(statuses, "the end"))
            for level in range(20):
                await leds.set("tile", level)
            assert not pending.done()
        assert await pending == "the end"

    asyncio.run(main())
