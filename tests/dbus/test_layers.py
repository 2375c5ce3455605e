import time

import pytest

from lvsvc.client import Client, InvalidArgsError
from support.monitor import monitoring
from support.waiting import wait_for

LED = "tile0:rgb:indicator-1"
HOUR_MS = 3_600_000


def test_priority_then_the_latest_write(cabinet):
    client = cabinet.client
    client.set("tile0", 2, layer="playlist", priority=-3)
    client.set("tile0", 1)
    client.set(LED, 4, layer="alarm", priority=10)
    client.set(LED, 3, layer="notice", priority=10)
    assert cabinet.duties("tile0") == [3] * 3 + [2] * 21
    client.set(LED, 5, layer="alarm")
    assert client.get_frame("tile0") == bytes([5] * 3 + [2] * 21)
    layers = {
        layer.name: (layer.priority, len(layer.covered), layer.shown[:1])
        for layer in client.layers()
    }
    assert (layers["alarm"], layers["notice"]) == ((10, 1, (LED,)), (10, 1, ()))
    for layer, below in ("alarm", 3), ("notice", 2), ("playlist", 1), ("default", 0), ("none", 0):
        cabinet.call("/chips/tile0", "Output.Release", "sa{sv}", layer, 0)
        assert cabinet.duties("tile0")[0] == below
    assert [layer.name for layer in client.layers()] == ["default"]


def test_a_new_priority_moves_the_whole_layer(cabinet):
    cabinet.client.set("all", 1, layer="a", priority=1)
    cabinet.client.set("all", 2, layer="b", priority=2)
    cabinet.client.set(LED, 1, layer="a", priority=3)
    assert cabinet.duties("bulbs") == [1] * 24


def test_a_time_out_with_any_integer_type(cabinet):
    cabinet.client.set("sign", 1)
    options = (3, "layer", "s", "alarm", "priority", "y", 9, "timeout_ms", "x", 50)
    cabinet.call("/chips/tile0", "Output.SetFrame", "aya{sv}", 24, *[9] * 24, *options)
    cabinet.client.set("tile1", 9, layer="alarm", timeout_ms=HOUR_MS)
    wait_for(lambda: cabinet.duties("tile0") == [1] * 24)
    assert cabinet.duties("tile1") == [9] * 24


def test_a_client_that_leaves_takes_its_transient_writes_along(cabinet):
    cabinet.client.set("tile1", 2, layer="shared", transient=True)
    with Client(address=cabinet.address) as other:
        other.set("tile0", 3, layer="shared", transient=True)
        other.set("bulbs", 4, layer="lasting")
        assert cabinet.duties("tile0") == [3] * 24
    wait_for(lambda: cabinet.duties("tile0") == [0] * 24)
    # busctl is gone almost before its call is answered.
    options = (2, "layer", "s", "brief", "transient", "b", "true")
    cabinet.call("", "Manager.SetLeds", "a{say}a{sv}", 1, LED, 3, 9, 9, 9, *options)
    wait_for(lambda: cabinet.duties("tile0") == [0] * 24)
    assert (cabinet.duties("tile1"), cabinet.duties("bulbs")) == ([2] * 24, [4] * 24)


def test_fades_start_from_what_shows_land_exactly_and_send_no_signals(cabinet):
    client = cabinet.client
    with monitoring(cabinet) as monitor:
        client.set("sign", 100)
        client.set("sign", 200, layer="slow", fade_ms=100 * HOUR_MS)
        assert cabinet.duties("tile1") == [100] * 24
        client.set("sign", 255, layer="slow", fade_ms=200)
        wait_for(lambda: cabinet.duties("tile1") == [256] * 24)
        client.release("slow", fade_ms=200)
        wait_for(lambda: cabinet.duties("tile1") == [100] * 24)
        client.set_brightness(51, fade_ms=100)
        wait_for(lambda: cabinet.duties("tile1") == [20] * 24)
        monitor.catch_up()
        assert (len(monitor.signals()), monitor.changes("", "Brightness")) == (1, [51])


def test_signals_are_at_least_a_tenth_of_a_second_apart(cabinet):
    with monitoring(cabinet) as monitor:
        start_s = time.monotonic()
        for level in range(200):
            cabinet.client.set_brightness(level)
        wait_for(lambda: monitor.changes("", "Brightness")[-1:] == [199])
        assert len(monitor.signals()) <= 1 + 10 * (time.monotonic() - start_s)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fade": 1}, 'did you mean "fade_ms"?'),
        ({"fade_ms": -1}, "from 0 to"),
        ({"fade_ms": 0.5}, "cannot be 0.5"),
        ({"timeout_ms": "1"}, "must be an integer"),
        ({"priority": 1}, "name a layer"),
        ({"layer": ""}, "must be a name"),
        ({"layer": "a\n"}, "printable"),
        ({"transient": 1}, "a boolean"),
    ],
)
def test_bad_options(cabinet, options, words):
    with pytest.raises(InvalidArgsError) as caught:
        cabinet.client.set("tile0", 9, **options)
    assert words in str(caught.value)
    assert cabinet.duties("tile0") == [0] * 24
