"""Making a board safe after the service has died: ending any flash, and darkening if asked."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lvsvc.board.load import BoardSource
from lvsvc.board.model import Board, Wiring
from lvsvc.board.problems import BoardError
from lvsvc.chips import families, family_of
from lvsvc.chips.family import RegisterWrite
from lvsvc.engine.runner import Runner
from lvsvc.nodes import mountpoint
from lvsvc.state import duties
from lvsvc.state.runtime import RuntimeState
from lvsvc.transport.base import DeviceError, DeviceGoneError, DeviceTakenError
from lvsvc.transport.direct import send_once
from lvsvc.transport.linux import Linux

_ATTEMPTS, _PAUSE_S = 50, 0.02


class _SafeOff(NamedTuple):
    """The writes that make one chip safe, and the bus to send them on."""

    wiring: Wiring
    writes: tuple[RegisterWrite, ...]


def clean_up(
    config: Path | None, device_tree: Path | None, runtime_dir: Path | None, dark: bool
) -> list[str]:
    """Returns a line for each chip that could not be made safe.

    The chips that the dead service recorded come first, so that they are made safe even if the
    board cannot be read. With `dark`, the board's on-exit settings are applied too.
    """
    runtime = None
    with suppress(OSError):
        runtime = RuntimeState(runtime_dir) if runtime_dir and runtime_dir.is_dir() else None
    recorded = list(_of_recorded_chips(runtime)) if runtime else []
    problems = [_send(each) for each in recorded]
    if runtime and runtime_dir:
        mountpoint.unmount(mountpoint.of(runtime_dir))
    try:
        board = BoardSource(families(), config, device_tree).load()
    except BoardError:
        if dark or not (runtime and any(runtime.documents())):
            raise
    else:
        sent = [(each.wiring.device, each.writes) for each in recorded]
        others = (
            each for each in _of_board(board) if (each.wiring.device, each.writes) not in sent
        )
        problems += [_send(each) for each in others]
        if dark:
            problems += asyncio.run(_apply_on_exit(board, runtime))
    return [problem for problem in problems if problem]


def _of_recorded_chips(runtime: RuntimeState) -> Iterator[_SafeOff]:
    """The board's files may have changed since the service read them."""
    for file, document in runtime.documents():
        with file.guarded():
            wiring = duties.wiring_of(document)
            for _, address, model, _ in duties.chips_of(document, with_unreached=True):
                if wiring and (writes := tuple(family_of(model).safe_off_writes(model, address))):
                    yield _SafeOff(wiring, writes)


def _of_board(board: Board) -> Iterator[_SafeOff]:
    for bus in board.buses:
        for chip in bus.chips:
            model = chip.setup.model
            if writes := tuple(family_of(model).safe_off_writes(model, chip.address)):
                yield _SafeOff(bus.wiring, writes)


def _send(safe_off: _SafeOff) -> str | None:
    """Try for about a second. Returns what went wrong, if the writes never got through."""
    problem = None
    for _ in range(_ATTEMPTS):
        try:
            failed = send_once(safe_off.wiring, safe_off.writes)
        except (DeviceGoneError, DeviceTakenError) as error:
            problem = str(error)
            break
        except DeviceError as error:
            problem = str(error)
        else:
            if not failed:
                return None
            problem = "; ".join(failed.values())
        time.sleep(_PAUSE_S)
    return f"a flash may still be lit: {problem}"


async def _apply_on_exit(board: Board, runtime: RuntimeState | None) -> list[str]:
    runner = Runner(board, Linux(), runtime)
    await runner.claim_devices()
    if runtime:
        runtime.restore(runner)
    return await runner.stop()
