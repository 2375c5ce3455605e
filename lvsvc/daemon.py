"""The service's life: from the board file to the bus name, and back to a safe stop."""

import asyncio
import logging
import signal
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any, NamedTuple

from lvsvc.board.load import BoardSource
from lvsvc.dbus import library, service
from lvsvc.dbus.subjects import RootObject
from lvsvc.engine.engine import Engine
from lvsvc.errors import Error, UnavailableError
from lvsvc.provisioner import Provisioner
from lvsvc.sim.simulator import Simulator
from lvsvc.text import counted
from lvsvc.transport.linux import Linux

log = logging.getLogger(__name__)


class Settings(NamedTuple):
    config: Path | None
    device_tree: Path | None
    runtime_dir: Path | None
    session: bool
    simulate: bool


async def serve(settings: Settings) -> None:
    """Returns after a signal to stop. Raises Error if the service cannot go on."""
    source = BoardSource(settings.config, settings.device_tree)
    board = source.load()
    connection = await library.connect(library.default_address(settings.session))
    await service.require_free_name(connection)

    stop = asyncio.Event()
    for number in signal.SIGTERM, signal.SIGINT:
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    simulator = Simulator() if settings.simulate else None
    if simulator:
        simulator.wire_up(board)
    engine = Engine(board, simulator or Linux())
    provisioner = Provisioner(source, engine, simulator)
    async with AsyncExitStack() as stack:
        stack.push_async_callback(provisioner.stop)
        await provisioner.start()
        if settings.runtime_dir:
            from lvsvc.nodes.mount import Mount

            settings.runtime_dir.mkdir(parents=True, exist_ok=True)
            mount = Mount(engine, settings.runtime_dir)
            stack.push_async_callback(mount.stop)
            await mount.start()
        service.Service(connection, RootObject(engine, simulator, provisioner.reload))
        await service.take_name(connection)
        kind = "simulated chip" if simulator else "chip"
        log.info(
            "ready: %s, %s", counted(len(engine.chips), kind), counted(len(engine.leds), "LED")
        )
        await _run_until_stopped(stop, engine, connection)


async def _run_until_stopped(stop: asyncio.Event, engine: Engine, connection: Any) -> None:
    causes = stop.wait(), engine.crashed.wait(), library.disconnected(connection)
    ends = [asyncio.create_task(cause) for cause in causes]
    await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
    if engine.crashed.is_set():
        raise Error("stopping, since a bus's worker crashed")
    if not stop.is_set():
        raise UnavailableError("stopping, since the connection to D-Bus was lost")
