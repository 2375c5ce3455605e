"""The service's life: from the board to the bus name, and back to a safe stop."""

import asyncio
import logging
import resource
import signal
from collections.abc import Coroutine
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from lvsvc import systemd
from lvsvc.board.load import BoardSource
from lvsvc.board.model import Board
from lvsvc.chips import families
from lvsvc.dbus import service
from lvsvc.dbus.objects import RootObject
from lvsvc.engine.engine import Engine
from lvsvc.engine.runner import Runner
from lvsvc.errors import Error, UnavailableError
from lvsvc.ipc import library
from lvsvc.provisioner import Provisioner
from lvsvc.scenes.director import Director
from lvsvc.sim.simulator import Simulator
from lvsvc.state.persistent import PersistentState
from lvsvc.state.runtime import RuntimeState
from lvsvc.text import counted
from lvsvc.transport.base import Platform
from lvsvc.transport.linux import Linux
from lvsvc.transport.trace import Traced

log = logging.getLogger(__name__)

RESTART_SIGNAL = signal.SIGUSR1
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, RESTART_SIGNAL)


class Settings(NamedTuple):
    config: Path | None
    device_tree: Path | None
    runtime_dir: Path | None
    state_dir: Path | None
    nodes: str
    session: bool
    simulate: bool
    trace: bool


class _SignalledError(Exception):
    """A signal came while the broker kept us waiting."""


class Daemon:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._stack = AsyncExitStack()
        self._signalled = asyncio.Event()
        self._expects_restart = False

    async def run(self) -> None:
        """Returns after a signal to stop. Raises Error if the service cannot go on."""
        _allow_more_descriptors()
        loop = asyncio.get_running_loop()
        for number in _STOP_SIGNALS:
            loop.add_signal_handler(number, self._on_signal, number)
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # until there is a board to reload
        try:
            async with self._stack:
                await self._serve()
        except _SignalledError:
            pass
        finally:
            # asyncio closes the socket that signals wake it through before it lets go of them.
            for number in *_STOP_SIGNALS, signal.SIGHUP:
                loop.remove_signal_handler(number)
                signal.signal(number, signal.SIG_IGN)

    def _on_signal(self, number: int) -> None:
        self._expects_restart = number == RESTART_SIGNAL
        self._signalled.set()

    async def _serve(self) -> None:
        settings = self._settings
        source = BoardSource(families(), settings.config, settings.device_tree)
        board = source.load()
        if library.WHY_NOT_FAST:
            log.warning("using dbus-next, since %s", library.WHY_NOT_FAST)
        connection = await self._unless_signalled(
            library.connect(library.default_address(settings.session))
        )
        await self._unless_signalled(service.require_free_name(connection))

        simulator = Simulator() if settings.simulate else None
        runner, persistent, runtime = await self._prepare_buses(board, simulator)
        engine = Engine(runner)
        director = Director(engine, runtime.scenes if runtime else None)
        runtime_dir = settings.runtime_dir if runtime else None
        provisioner = Provisioner(source, runner, engine, director, simulator, runtime_dir)
        self._stack.push_async_callback(lambda: provisioner.stop(self._expects_restart))
        if persistent:
            self._stack.push_async_callback(persistent.stop)
        await provisioner.start()
        await self._offer_nodes(engine)
        service.Service(connection, RootObject(engine, simulator, provisioner.reload, director))
        await self._unless_signalled(service.take_name(connection))

        chips = counted(len(engine.chips), "simulated chip" if simulator else "chip")
        log.info("ready: %s, %s", chips, counted(len(engine.leds), "LED"))
        systemd.notify("READY=1")
        self._stack.callback(systemd.notify, "STOPPING=1")
        self._stack.callback(runner.stop_strobes)
        self._stack.callback(asyncio.create_task(systemd.feed_watchdog(runner)).cancel)
        await self._unless_signalled(self._until_broken(engine, connection))

    async def _prepare_buses(
        self, board: Board, simulator: Simulator | None
    ) -> tuple[Runner, PersistentState | None, RuntimeState | None]:
        """Touches no pin that another lvsvc drives."""
        runtime_dir, state_dir = self._settings.runtime_dir, self._settings.state_dir
        if simulator:
            simulator.wire_up(board)
        runtime = persistent = None
        try:
            runtime = RuntimeState(runtime_dir, bool(simulator)) if runtime_dir else None
        except OSError as error:
            log.warning("a restart will reset the chips: %s", error)
        platform: Platform = simulator or Linux()
        if self._settings.trace:
            platform = Traced(platform, lambda: runner.inventory.board)
        runner = Runner(board, platform, runtime)
        await runner.claim_devices()
        if state_dir:
            persistent = PersistentState(runner, state_dir)
            persistent.restore()
        elif board.keeps_state:
            log.warning('default-state = "keep" needs a state directory')
        if runtime:
            runtime.restore(runner)
        return runner, persistent, runtime

    async def _offer_nodes(self, engine: Engine) -> None:
        if self._settings.runtime_dir and self._settings.nodes != "off":
            from lvsvc.nodes.mount import Mount

            mount = Mount(engine, self._settings.runtime_dir)
            self._stack.push_async_callback(mount.stop)
            await mount.start(handed=self._settings.nodes == "handed")

    async def _until_broken(self, engine: Engine, connection: Any) -> None:
        await _first_of(engine.events.crashed.wait(), library.disconnected(connection))
        self._expects_restart = True
        if engine.events.crashed.is_set():
            raise Error("stopping for a restart, since a bus's thread or a sensor's task crashed")
        raise UnavailableError("stopping for a restart, since the connection to D-Bus was lost")

    async def _unless_signalled(self, work: Coroutine[Any, Any, Any]) -> Any:
        async def interrupt() -> None:
            await self._signalled.wait()
            raise _SignalledError

        return await _first_of(interrupt(), work)


def _allow_more_descriptors() -> None:
    """Many buses, or many kernel LEDs, need more than the usual 1,024."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


async def _first_of(*works: Coroutine[Any, Any, Any]) -> Any:
    tasks = [asyncio.create_task(work) for work in works]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return next(task for task in tasks if task.done()).result()
    finally:
        for task in tasks:
            if not task.cancel() and not task.cancelled():
                task.exception()  # so that asyncio does not complain of the losers
