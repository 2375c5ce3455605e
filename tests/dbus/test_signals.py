from contextlib import suppress

from lvsvc.client import IoError
from support.monitor import monitoring
from support.waiting import wait_for


def test_states_are_announced(cabinet):
    with monitoring(cabinet) as monitor:
        cabinet.call("", "Simulator.SetBusFault", "ss", "sign", "absent")
        with suppress(IoError):
            cabinet.client.set("sign", 9)
        wait_for(lambda: monitor.changes("/buses/sign", "State") == ["offline"])
        cabinet.call("", "Simulator.SetBusFault", "ss", "sign", "none")
        wait_for(lambda: monitor.changes("/chips/tile1", "State") == ["offline", "online"])
    assert cabinet.duties("tile1") == [9] * 24


def test_frames_and_unchanged_settings_are_not_announced(cabinet):
    with monitoring(cabinet) as monitor:
        for level in range(20):
            cabinet.client.set("all", level)
        cabinet.client.set_currents("tile0", [26_000])
        cabinet.client.set_currents("bulbs", [7000])
        wait_for(lambda: monitor.changes("/chips/bulbs", "CurrentsMicroamp"))
        assert len(monitor.signals()) == 1
