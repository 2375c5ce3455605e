import os
import resource
import signal

import pytest

from lvsvc.client import Error
from support.boards import bus, lv, ncp, table
from support.monitor import monitoring
from support.stand_in import Node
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


def test_a_reload_that_runs_out_of_descriptors_changes_nothing(wired, tmp_path):
    sign = wired(bus(device="NODE") + lv(), "--runtime-dir", "{}", "--nodes", "off")
    daemon, pid = sign.daemon, sign.daemon.process.pid
    sign.client.set("tile", 9)
    nodes = [Node(tmp_path / f"node{n}") for n in range(4)]
    more = (
        bus(f"bus{n}", "3-wire", device=str(node.path), budget_ma=900)
        + lv(f"chip{n}", bus=f"bus{n}", default_state="on")
        for n, node in enumerate(nodes)
    )
    sign.client.reload()
    drop_in(daemon, "".join(more) + table("bus", "sign", budget_ma=900))
    before, (_, most) = (
        set(os.listdir(f"/proc/{pid}/fd")),
        resource.prlimit(pid, resource.RLIMIT_NOFILE),
    )
    # Each try gets one step further, until there is room for the whole board.
    for spare in range(40):
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (len(before) + spare, most))
        try:
            sign.client.reload()
            break
        except Error as error:
            assert "Too many open files" in str(error)  # noqa: PT017
        assert set(os.listdir(f"/proc/{pid}/fd")) <= before
        assert list(daemon.states()) == ["sign", "tile"]
        assert not any(record.kind == "s" for node in nodes for record in node.take())
    assert spare > 8
    assert list(daemon.states().values()) == ["online"] * 10
    assert all(any(record.kind == "s" for record in node.take()) for node in nodes)
    assert sign.duties("tile") == [9] * 24
