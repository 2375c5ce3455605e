"""`AsyncClient`, and what it shares with `Client`."""

import asyncio
import inspect
import signal
import subprocess
import sys

import pytest

from lvsvc.client import AsyncClient, Client, InvalidArgsError, UnavailableError
from support.boards import bus, lv
from support.waiting import wait_for


@pytest.fixture
def sign(serve):
    return serve(bus() + lv())


def run(daemon, program, **options):
    async def main():
        async with AsyncClient(address=daemon.address, **options) as leds:
            return await program(leds)

    return asyncio.run(main())


def test_both_clients_have_the_same_methods():
    blocking, awaited = (
        {name: getattr(kind, name) for name in dir(kind) if not name.startswith("_")}
        for kind in (Client, AsyncClient)
    )
    assert blocking.keys() == awaited.keys()
    for name in blocking.keys() - {"follow"}:
        assert inspect.signature(blocking[name]) == inspect.signature(awaited[name])
        assert not inspect.iscoroutinefunction(blocking[name]), f"{name} lacks @operation"
        assert inspect.iscoroutinefunction(awaited[name])


def test_calls_errors_and_a_stream_that_outlives_the_service(sign):
    async def program(leds):
        await leds.set("tile", "008000")
        assert sign.duties("tile") == [0, 128, 0] * 8
        with pytest.raises(InvalidArgsError, match="did you mean"):
            await leds.get_frame("tlie")
        with await leds.stream("tile") as stream:
            sign.stop()
            stream.send([5] * 24)
            with pytest.raises(UnavailableError, match="not running"):
                await leds.chips()
            sign.start()
            wait_for(lambda: sign.duties("tile") == [5] * 24)

    run(sign, program)


def test_a_hung_service_blocks_neither_the_loop_nor_closing(sign, stack):
    async def program(leds):
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(leds.chips(), 0.05)
        pending = asyncio.create_task(leds.chips())
        await asyncio.sleep(0)
        await leds.close()
        with pytest.raises(UnavailableError, match="closed"):
            await pending

    sign.process.send_signal(signal.SIGSTOP)
    stack.callback(sign.process.send_signal, signal.SIGCONT)
    run(sign, program)


def test_a_stream_that_is_cancelled_while_it_opens_leaves_no_layer(sign, monkeypatch):
    async def program(leds):
        loop, connection = asyncio.get_running_loop(), leds._service.connection
        call, is_opening, is_cancelled = connection.call, asyncio.Event(), asyncio.Event()

        async def held_call(path, member, *rest, **options):
            result = await call(path, member, *rest, **options)
            if member == "Output.OpenStream":
                loop.call_soon_threadsafe(is_opening.set)
                await asyncio.wrap_future(
                    asyncio.run_coroutine_threadsafe(is_cancelled.wait(), loop)
                )
            return result

        monkeypatch.setattr(connection, "call", held_call)
        opening = asyncio.create_task(leds.stream(layer="video"))
        await is_opening.wait()
        opening.cancel()
        await asyncio.wait([opening])
        assert "video" in await leds.shown_layers()
        is_cancelled.set()
        await asyncio.to_thread(wait_for, lambda: "video" not in sign.client.shown_layers())

    run(sign, program)


def test_a_call_waits_for_the_service_as_long_as_it_is_told(sign):
    async def program(leds):
        call = asyncio.create_task(leds.set("tile", 7))
        assert not await leds.is_running()
        await asyncio.to_thread(sign.start)
        await call

    sign.stop()
    with pytest.raises(UnavailableError, match="not running"):
        run(sign, AsyncClient.chips, wait_s=0.1)
    run(sign, program, wait_s=600)
    assert sign.duties("tile") == [7] * 24


PROGRAM = """
from typing import assert_type
from lvsvc.client import AsyncClient, ChipInfo, Client, Status

async def main(blocking: Client, awaited: AsyncClient) -> None:
    assert_type(blocking.chips(), list[ChipInfo])
    assert_type(await awaited.chips(), list[ChipInfo])
    assert_type(next(blocking.follow()), Status)
    assert_type(await anext(awaited.follow()), Status)
    blocking.set(["a", "b"], "red", fade_ms=1)
    blocking.set("a", "red", fade_ms="1")  # type: ignore[arg-type]
    await awaited.set("a", "red", fade=1)  # type: ignore[call-arg]
    awaited.reload()  # type: ignore[unused-coroutine]
"""


def test_a_type_checker_tells_the_two_apart(project, tmp_path):
    """With --strict, an `ignore` that finds no error is one itself."""
    (tmp_path / "lvsvc").symlink_to(project / "lvsvc")
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-P", "-m", "mypy", "--strict", "--follow-imports=silent"]
    result = subprocess.run([*command, "program.py"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
