import signal

import pytest

from lvsvc.client import Error
from support.boards import bus, lv, ncp, table
from support.monitor import monitoring
from support.waiting import wait_for


def drop_in(daemon, text):
    (daemon.folder / "board.d").mkdir(exist_ok=True)
    (daemon.folder / "board.d/extra.toml").write_text(text)


def test_objects_come_and_go_through_the_object_manager(serve):
    daemon = serve(bus() + lv())
    daemon.client.set("tile", 9)
    with monitoring(daemon) as monitor:

        def announced(member):
            signals = monitor.signals(member)
            assert {signal["path"] for signal in signals} <= {"/io/lvsvc1"}
            return {signal["payload"]["data"][0].removeprefix("/io/lvsvc1") for signal in signals}

        drop_in(daemon, bus("front", "i2c") + ncp(default_state="on"))
        daemon.call("", "Manager.Reload")
        assert daemon.currents("panel")[0] == 30_000
        wait_for(lambda: announced("InterfacesAdded") == {"/buses/front", "/chips/panel"})
        drop_in(daemon, "")
        daemon.process.send_signal(signal.SIGHUP)
        wait_for(lambda: announced("InterfacesRemoved") == {"/buses/front", "/chips/panel"})
        wait_for(lambda: monitor.changes("", "FrameSize") == [26, 24])
    assert "there is no object" in daemon.refusal("/chips/panel", "Output.GetFrame")
    assert daemon.duties("tile") == [9] * 24


def test_a_bad_file_changes_nothing_and_the_caller_learns_why(serve):
    daemon = serve(bus() + lv())
    daemon.client.set("tile", 9)
    drop_in(daemon, lv("more", address=1) + table("chip", "tile", current_ma=99))
    with pytest.raises(Error, match=r"extra\.toml: chip\.tile\.current-ma: 99 mA") as caught:
        daemon.client.reload()
    assert caught.value.dbus_name == "io.lvsvc1.Error.InvalidBoard"
    assert (list(daemon.states()), daemon.duties("tile")) == (["sign", "tile"], [9] * 24)
