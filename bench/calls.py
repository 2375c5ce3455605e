"""Writes as D-Bus calls."""

import asyncio
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from bench.contenders import AS_SHIPPED, Stage, full_bus, lv_chips
from bench.measure import report, require, video
from bench.turns import Rounds, Turn, cpu_ratio, cpu_us, in_turn
from lvsvc.apps.private_bus import private_bus, running
from lvsvc.ipc import library, names

_LIBRARIES = "dbus_next", "dbus_fast"
_PACED_CALLS = 1200
_MANY_LAYERS = 100


def _frame_caller(address: str, stack: ExitStack) -> Callable[[bytes], object]:
    """It makes the same call to lvsvc and to the service that does nothing."""
    loop = stack.enter_context(asyncio.Runner()).get_loop()
    connection = loop.run_until_complete(library.connect(address))
    stack.callback(lambda: loop.run_until_complete(library.disconnect(connection)))
    method = names.SERVICE, names.bus_path("sign"), "io.lvsvc1.Output.SetFrame", "aya{sv}"
    return lambda frame: loop.run_until_complete(library.call(connection, *method, [frame, {}]))


def _null_service(name: str, stack: ExitStack) -> Turn:
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="lvsvc-"))
    address = stack.enter_context(private_bus(Path(folder)))
    command = [sys.executable, "-P", str(Path(__file__).with_name("null_service.py"))]
    process = stack.enter_context(running([*command, name, address], stdout=subprocess.PIPE))
    require(process.stdout and process.stdout.readline(), "the null service did not start")
    return Turn([process.pid], _frame_caller(address, stack))


def _require_shown(node: Any, calls: int, last_frame: bytes) -> None:
    records = node.take()
    require(len(records) >= calls, "calls were not written")
    require([*map(lv_chips(), records[-20:])][-1] == last_frame, "the outputs are wrong")


def _compare(what: str, rounds: Rounds, name: str, against: str) -> None:
    ratio = cpu_ratio(rounds, name, against)
    figures = f"{ratio:.2f} ({cpu_us(rounds, name):.0f}, {cpu_us(rounds, against):.0f} µs)"
    report(f"{what}, at most 1.5", figures, ratio <= 1.5)


def set_frame(stage: Stage) -> None:
    with ExitStack() as stack:
        turns, nodes = {}, {name: stage.node() for name in _LIBRARIES}
        for name, node in nodes.items():
            daemon = stack.enter_context(stage.daemon(full_bus(node), *AS_SHIPPED, library=name))
            turns[name] = Turn([daemon.process.pid], _frame_caller(daemon.address, stack))
            turns[f"null {name}"] = _null_service(name, stack)
        rounds = in_turn(turns)
        for name, node in nodes.items():
            sent = [frame for each in rounds[name] for _, frame in each.sent]
            _require_shown(node, len(sent), sent[-1])
            _compare(f"{name}: SetFrame against a null service", rounds, name, f"null {name}")


def paced(stage: Stage) -> None:
    frames = video()
    for name in _LIBRARIES:
        node = stage.node(paced=True)
        with stage.daemon(full_bus(node), *AS_SHIPPED, library=name) as daemon:
            start_s = time.monotonic()
            for tick in range(_PACED_CALLS):
                daemon.client.set_frame("sign", frames[tick % len(frames)])
            rate = _PACED_CALLS / (time.monotonic() - start_s)
            _require_shown(node, _PACED_CALLS, frames[-1])
        report(f"{name}: calls/s at 5 MHz, at least 200", f"{rate:.0f}", rate >= 200)


def among_layers(stage: Stage) -> None:
    """Each of the layers covers the whole bus, and one LED is written above them."""
    with ExitStack() as stack:
        turns, nodes = {}, []
        for count, kind in itertools.product((1, _MANY_LAYERS), ("existing", "new")):
            nodes.append(node := stage.node())
            daemon = stack.enter_context(stage.daemon(full_bus(node), *AS_SHIPPED))
            client = daemon.client
            for number in range(count):
                client.set("sign", number, layer=f"layer-{number}", priority=number)
            write = _write_to_new_layer if kind == "new" else partial(_write, count - 1)
            send = partial(write, client, client.leds()[0].name)
            turns[f"{kind} {count}"] = Turn([daemon.process.pid], send)
        rounds = in_turn(turns)
        calls = sum(len(each.sent) for each in rounds["new 1"])
        require(all(len(node.take()) > 0.97 * calls for node in nodes), "calls were not written")
    for kind in "existing", "new":
        what = f"one LED, {kind} layer: {_MANY_LAYERS} layers against 1"
        _compare(what, rounds, f"{kind} {_MANY_LAYERS}", f"{kind} 1")


def _write(layer_number: int, client: Any, led: str, frame: bytes) -> None:
    client.set(led, tuple(frame[:3]), layer=f"layer-{layer_number}")


def _write_to_new_layer(client: Any, led: str, frame: bytes) -> None:
    """The release counts too, since there is no room for a layer for each write."""
    layer = f"new-{frame[:3].hex()}"
    client.set(led, tuple(frame[:3]), layer=layer, priority=_MANY_LAYERS)
    client.release(layer, led)
