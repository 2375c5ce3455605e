import os

import pytest

from lvsvc.client import Client, InvalidArgsError, NotSupportedError, UnavailableError
from support.boards import bus, lv


def test_reading_back(cabinet):
    client = cabinet.client
    client.set_frame("rgb:status", memoryview(bytes([1, 2, 3])))
    assert client.get_frame("rgb:status") == bytes([1, 2, 3])
    assert client.get_leds("lamp") == {"rgb:status": bytes([1, 2, 3]), "amber:fault": b"\0"}
    assert [bus.name for bus in client.buses()] == ["front", "marquee", "sign"]
    assert cabinet.chip("panel").flash.max_duration_us == 200_000


def test_a_prefix_settles_an_ambiguous_name(serve):
    daemon = serve(bus() + lv("sign") + lv(address=1) + bus("empty", "i2c"))
    with pytest.raises(InvalidArgsError, match='"bus/sign" or "chip/sign"'):
        daemon.client.set("sign", 1)
    daemon.client.set("chip/sign", 1)
    assert (daemon.duties("sign"), daemon.duties("tile")) == ([1] * 24, [0] * 24)
    assert daemon.client.get_frame("empty") == b""


def test_every_failure_is_an_error_of_the_client(cabinet):
    client = cabinet.client
    with pytest.raises(NotSupportedError, match="no flash"):
        client.strobe("tile0", 1000, 1000)
    with pytest.raises(InvalidArgsError, match="cannot carry"):
        client.set_currents("tile0", [-1])
    with pytest.raises(InvalidArgsError):
        client.set_leds({"a\0b": [1]})
    with pytest.raises(InvalidArgsError, match="is an LED"):
        client.reset("rgb:status")
    cabinet.stop()
    with pytest.raises(UnavailableError, match="not running"):
        client.leds()
    cabinet.start()
    client.set("tile0", 2)
    assert cabinet.duties("tile0") == [2] * 24


def test_closing_frees_every_descriptor(cabinet, tmp_path):
    before = len(os.listdir("/proc/self/fd"))
    with Client(address=cabinet.address) as client:
        client.leds()
    with pytest.raises(UnavailableError, match="closed"):
        client.leds()
    with pytest.raises(UnavailableError, match="cannot connect"):
        Client(address=f"unix:path={cabinet.folder}/none")
    assert len(os.listdir("/proc/self/fd")) <= before + 1  # a failed socket awaits collection


def test_a_list_is_several_targets(cabinet):
    client = cabinet.client
    client.set(["tile1", "rgb:*"], "red")
    assert (cabinet.duties("tile0"), cabinet.duties("tile1")) == ([0] * 24, [256, 0, 0] * 8)
    assert cabinet.duties("lamp")[:3] == [256, 0, 0]
    client.set_trigger(("tile0", "amber:fault"), "pattern", pattern=[77, 9_000_000, 77, 0])
    assert (cabinet.duties("tile0"), cabinet.duties("lamp")[23]) == ([77] * 24, 77)
    for bad in ["tile0", 3], None, b"tile0":
        with pytest.raises(InvalidArgsError, match="a name or a list of names"):
            client.set(bad, "red")
    with pytest.raises(InvalidArgsError, match='did you mean "tile1"'):
        client.set(["bulbs", "tlie1"], "red")
    assert cabinet.duties("bulbs") == [0] * 24


def test_set_leds_takes_colours_and_levels(cabinet):
    first, second = "tile0:rgb:indicator-1", "tile0:rgb:indicator-2"
    cabinet.client.set_leds({first: "orange", second: (1, 2, 3), "amber:fault": "40%"})
    assert cabinet.duties("tile0")[:6] == [256, 165, 0, 1, 2, 3]
    assert cabinet.duties("lamp")[23] == 102
    for bad in {second: "ornage"}, {"tile0": "red"}, {"rgb:*": "red"}:
        with pytest.raises(InvalidArgsError):
            cabinet.client.set_leds({first: 9, **bad})
    assert cabinet.duties("tile0")[:3] == [256, 165, 0]
