"""lvsvc cleanup, for after the service has died."""

import asyncio
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

from lvsvc._core import ffi
from lvsvc.board import protocols
from lvsvc.board.load import BoardSource
from lvsvc.board.model import Board, Bus, DeviceMatch, Wiring
from lvsvc.board.problems import BoardError
from lvsvc.chips import families
from lvsvc.chips.ncp5608.parts import ADDRESS, FLASH_REGISTER, MODEL
from lvsvc.engine.engine import Engine
from lvsvc.nodes import mountpoint
from lvsvc.state.runtime import RuntimeState
from lvsvc.transport.base import DeviceError, DeviceGoneError, DeviceTakenError
from lvsvc.transport.linux import Linux

_ATTEMPTS, _PAUSE_S = 50, 0.02


def run(arguments: Namespace) -> int:
    """The flash comes first, and does not depend on the rest."""
    runtime_dir = arguments.runtime_dir
    runtime = None
    with suppress(OSError):
        runtime = RuntimeState(runtime_dir) if runtime_dir and runtime_dir.is_dir() else None
    devices = list(_recorded_flashes(runtime)) if runtime else []
    problems = [_turn_flash_off(device) for device in devices]
    if runtime:
        mountpoint.unmount(mountpoint.of(runtime_dir))
    try:
        board = BoardSource(families(), arguments.config, arguments.device_tree).load()
    except BoardError:
        if arguments.dark or not (runtime and any(runtime.documents())):
            raise
    else:
        others = (bus.wiring.device for bus in board.buses if bus.has_flash)
        problems += [_turn_flash_off(device) for device in others if device not in devices]
        if arguments.dark:
            asyncio.run(_apply_on_exit(board, runtime))
    for problem in filter(None, problems):
        print(f"lvsvc: a flash may still be lit: {problem}", file=sys.stderr)
    return int(any(problems))


def _recorded_flashes(runtime: RuntimeState) -> Iterator[Any]:
    """The board's files may have changed since the service read them."""
    for file, document in runtime.documents():
        with file.guarded():
            if any(model == MODEL for _, model in document["chips"].values()):
                device = document["device"]
                yield (
                    device if isinstance(device, str) else DeviceMatch(tuple(map(tuple, device[0])))
                )


def _turn_flash_off(device: str | DeviceMatch | None) -> str | None:
    """Returns what went wrong."""
    bus = Bus("", Wiring(protocols.I2C, 100_000, device, ()), None, 0, "off", None, ())
    write = ffi.new("struct lv_write[]", [[ADDRESS, FLASH_REGISTER, 1, [0]]])
    problem = None
    for _ in range(_ATTEMPTS):
        try:
            with suppress(DeviceGoneError, DeviceTakenError), closing(Linux().open_bus(bus)) as i2c:
                if failed := i2c.send(write, 1):
                    raise DeviceError(*failed.values())
        except DeviceError as error:
            problem = str(error)
            time.sleep(_PAUSE_S)
        else:
            return None
    return problem


async def _apply_on_exit(board: Board, runtime: RuntimeState | None) -> None:
    engine = Engine(board, Linux(), runtime)
    await engine.claim_devices()
    if runtime:
        runtime.restore(engine)
    await engine.stop()
