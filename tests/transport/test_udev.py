import subprocess
import sys
from types import SimpleNamespace

import pytest

from lvsvc.apps.claims import uses_node
from lvsvc.board.model import DeviceMatch
from lvsvc.transport import udev
from lvsvc.transport.base import DeviceError
from support import boards


def device(parent, name, node=None, **properties):
    return SimpleNamespace(
        parent=parent,
        ancestors=[parent, *parent.ancestors] if parent else [],
        sys_path=f"{parent.sys_path if parent else ''}/{name}",
        device_node=node,
        properties=properties,
    )


@pytest.fixture
def muxes(monkeypatch):
    """Laid out as in sysfs. The tree describes channel 4, which has a second mux on it."""
    controller = device(None, "7e804000.i2c", OF_FULLNAME="/i2c")
    adapters = {1: device(controller, "i2c-1", OF_FULLNAME="/i2c")}
    adapters |= {number: device(adapters[1], f"i2c-{number}") for number in (2, 3)}
    adapters[4] = device(adapters[1], "i2c-4", OF_FULLNAME="/i2c/mux/i2c@2")
    adapters[5] = device(adapters[4], "i2c-5")
    nodes = [
        device(adapter, "i2c-dev", f"/dev/i2c-{number}", LVSVC_ADAPTER=f"name {number}")
        for number, adapter in adapters.items()
    ]
    context = SimpleNamespace(list_devices=lambda subsystem: nodes)
    monkeypatch.setattr(udev, "new_context", lambda: context)


def find(**properties):
    return udev.find_node(DeviceMatch(tuple(properties.items())), "i2c")


def test_a_mux_does_not_hide_its_adapter(muxes):
    assert find(OF_FULLNAME="/i2c") == "/dev/i2c-1"
    assert find(OF_FULLNAME="/i2c/mux/i2c@2") == "/dev/i2c-4"


def test_a_channel_can_be_chosen(muxes):
    assert find(OF_FULLNAME="/i2c", LVSVC_ADAPTER="name 3") == "/dev/i2c-3"
    with pytest.raises(DeviceError, match="all match"):
        find(LVSVC_ADAPTER="name [23]")


def test_the_channels_are_not_claimed(muxes):
    board = boards.load(
        '[bus.front]\nprotocol = "i2c"\ndevice = { OF_FULLNAME = "/i2c" }\n' + boards.ncp()
    )
    assert [number for number in range(1, 6) if uses_node(board, f"/dev/i2c-{number}")] == [1]


def test_libudev_is_found_without_ldconfig_or_a_compiler():
    script = """if True:
        import ctypes.util
        ctypes.util.find_library = lambda name: None
        from lvsvc.transport import udev
        udev.new_context()"""
    subprocess.run([sys.executable, "-P", "-c", script], check=True)
