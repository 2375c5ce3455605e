"""Replies that grow with the board, on a broker with the system bus's limit on their size."""

import asyncio
import itertools
import json
import socket
import subprocess

import pytest

from lvsvc.client import LimitExceededError
from lvsvc.dbus import lists
from lvsvc.dbus.objects import RootObject
from lvsvc.ipc import bitmaps, encoding, library
from lvsvc.ipc.library import Message, Variant
from lvsvc.mixer.layers import Options
from support.boards import bus, full_buses, lv
from support.daemon import CAPPED, ROOT, limited_bus
from support.waiting import wait_for

LONGEST = [255, 3_600_000] * 1024
SYSTEM_LIKE = limited_bus(max_message_size=32 << 20)


def test_the_longest_pattern_on_ten_buses(serve):
    daemon = serve(full_buses(10), broker=SYSTEM_LIKE, prefix=CAPPED)
    daemon.client.set_trigger("all", "pattern", pattern=LONGEST)
    assert "31 MiB; call ListTriggerGroups" in daemon.refusal("", "Manager.ListTriggers")
    triggers = daemon.client.triggers()
    assert len(triggers) == 4480
    assert triggers["b9t55:rgb:indicator-8"].settings == {"pattern": LONGEST, "repeat": -1}
    assert daemon.cli("trigger").stdout.count("\n") == 4480
    shown = json.loads(daemon.cli("trigger", "b9t55", "--json").stdout)
    assert [each["settings"]["pattern"] for each in shown.values()] == [LONGEST] * 8


def test_every_layer_on_many_leds(serve):
    name = "t" * 42
    daemon = serve(full_buses(10).replace('t"]', f'{name[2:]}"]'), broker=SYSTEM_LIKE)
    client = daemon.client
    leds, frame = tuple(led.name for led in client.leds()), client.get_frame()
    for number in range(127):
        client.set_frame("all", frame, layer=f"layer{number}", priority=number)
    assert "31 MiB; call ListLayerMaps" in daemon.refusal("", "Manager.ListLayers")
    layers = client.layers()
    assert [layer.covered for layer in layers] == [leds] * 128
    assert [layer.shown for layer in layers] == [leds] + [()] * 127


def test_the_plain_lists_agree_with_the_compact_ones(cabinet):
    client = cabinet.client
    client.set("tile1", 1, layer="low")
    client.set_leds({"amber:fault": [1], "tile1:rgb:indicator-2": [1] * 3}, layer="top", priority=3)
    client.set_trigger("tile0", "pattern", pattern=[1, 2, 3, 4])
    client.set_trigger("tile0:rgb:indicator-4", "oneshot", invert=True)
    layers = [[*vars(layer).values()] for layer in client.layers()]
    assert cabinet.call("", "Manager.ListLayers") == json.loads(json.dumps(layers))
    assert [len(layer.shown) for layer in client.layers()[:2]] == [2, 7]
    assert {
        led: (name, {key: variant["data"] for key, variant in settings.items()})
        for led, (name, settings) in cabinet.call("", "Manager.ListTriggers").items()
    } == {led: (each.name, each.settings) for led, each in client.triggers().items()}


def test_different_long_patterns_come_in_pages(serve):
    daemon = serve(bus() + lv(count=17))
    patterns = {led.name: [1, n, *LONGEST[2:]] for n, led in enumerate(daemon.client.leds())}
    for name, pattern in patterns.items():
        daemon.client.set_trigger(name, "pattern", pattern=pattern)
    groups, next_led = daemon.call("", "Manager.ListTriggerGroups", "u", 0)
    assert len(groups) == next_led == lists.PAGE_NUMBERS // len(LONGEST)
    assert {k: v.settings["pattern"] for k, v in daemon.client.triggers().items()} == patterns


def test_listing_layers_mixes_each_bus_once(harness, monkeypatch):
    sign = harness(bus() + lv())
    for number in range(20):
        sign.run(sign.engine.set_frame, sign.target("tile"), bytes(24), Options(f"layer{number}"))
    mixer, mixes = sign.target("tile").spans[0].mixer, []
    monkeypatch.setattr(mixer, "mix", mixes.append)
    assert len([*lists.layers(RootObject(sign.engine, None, None, None))]) == 21
    assert len(mixes) == 1


def test_an_error_is_no_longer_than_the_broker_takes(serve):
    daemon = serve(bus() + lv(), broker=limited_bus(max_message_size=100_000))
    daemon.config.write_text(bus() + lv(**{f"key{n}": 1 for n in range(3000)}))
    assert "key0: unknown key" in daemon.refusal("", "Manager.Reload")
    assert daemon.client.buses()


def test_a_client_that_never_reads_stalls_only_calls_and_only_until_it_leaves(serve):
    daemon = serve(full_buses(1), broker=limited_bus(max_incoming_bytes=1 << 20), prefix=CAPPED)
    daemon.client.set_trigger("all", "pattern", pattern=LONGEST)

    def peak_kib():
        with open(f"/proc/{daemon.process.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))

    def is_stalled():
        ping = ("/", "org.freedesktop.DBus.Peer", "Ping")
        command = ["busctl", f"--address={daemon.address}", "--timeout=1", "call", "io.lvsvc1"]
        return subprocess.run([*command, *ping], capture_output=True).returncode != 0

    async def call_and_never_read():
        connection = await library.connect(daemon.address)
        asyncio.get_running_loop().remove_reader(connection._fd)
        for _ in range(100):  # 3.7 MB each
            await connection.send(Message("io.lvsvc1", ROOT, "io.lvsvc1.Manager", "ListTriggers"))
        wait_for(is_stalled)
        connection._sock.shutdown(socket.SHUT_RDWR)

    before_kib = peak_kib()
    asyncio.run(call_and_never_read())
    wait_for(lambda: not is_stalled())
    assert peak_kib() - before_kib < 60_000


@pytest.mark.parametrize(
    ("signature", "value"),
    [
        ("ay", b"abc"),
        ("as", []),
        ("a(yas)", [[n, ["é" * n, "a" * n]] for n in range(6)]),
        ("(ya(t)yatyaqy)", [1, [], 2, [2**63], 3, [4], 5]),
        ("a{oa{sv}}", {"/a": {"b": Variant("b", True), "cd": Variant("a{st}", {"e": 1})}}),
        ("a{sv}", {"a": Variant("i", -1), "b": Variant("au", [1, 2]), "c": Variant("g", "ay")}),
    ],
)
def test_the_encoding_is_the_librarys(signature, value):
    theirs = Message(path="/", member="Any", signature=signature, body=[value])._marshall(False)
    size = int.from_bytes(theirs[4:8], "little")
    assert encoding.encode(signature, value) == theirs[-size:]


def test_encoding_stops_at_the_limit():
    with pytest.raises(LimitExceededError):
        encoding.encode("a(ay)", itertools.repeat([bytes(1 << 20)]))


def test_the_first_led_is_the_lowest_bit():
    flags = bytes([1, 0, 0, 0, 0, 0, 0, 0, 0, 1])
    assert (bitmaps.pack(flags), bitmaps.unpack(b"\1\2"), bitmaps.pack(b"")) == (
        b"\1\2",
        flags,
        b"",
    )
