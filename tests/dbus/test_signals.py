import asyncio
from contextlib import suppress

import pytest

from lvsvc.client import IoError
from lvsvc.dbus.announcer import Announcer
from lvsvc.dbus.table import Export, Interface, Property
from lvsvc.ipc import library
from support.boards import bus, lv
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


def test_a_bus_that_crosses_its_budget_ends_with_every_chip_announced(serve):
    daemon = serve(bus(budget_ma=1000) + lv(count=56))
    with monitoring(daemon) as monitor:
        for level in [255, 0] * 10 + [255]:
            daemon.client.set("all", level)
        paths = [f"/chips/tile{n}" for n in range(56)]
        wait_for(lambda: all(monitor.changes(path, "Limited")[-1:] == [True] for path in paths))


CHIP = Interface(
    "io.lvsvc1.Any",
    Property("State", "u", lambda values: values["State"]),
    Property("Limited", "u", lambda values: values["Limited"], flickers=True),
)


class Announcing:
    """An announcer of 560 objects, on a clock that the test moves."""

    def __init__(self, monkeypatch):
        self.now_s, self.sent, self._timers = 0, [], []
        monkeypatch.setattr(asyncio, "get_running_loop", lambda: self)
        monkeypatch.setattr(library, "unsent_messages", lambda connection: 0)
        monkeypatch.setattr(library, "send", lambda _, each: self.sent.append((self.now_s, each)))
        self.exports = {}
        self.add("old")
        self.announcer = Announcer(None, self.exports)

    def add(self, prefix):
        for n in range(560):
            self.exports[f"/{prefix}{n}"] = Export({"State": 0, "Limited": 0}, (CHIP,))

    def set(self, name, value, paths):
        for path in paths:
            self.exports[path].instance[name] = value
        self.announcer.check(paths)

    def call_later(self, delay_s, callback):
        self._timers.append((self.now_s + delay_s, callback))

    def take_turn(self):
        self.now_s, callback = self._timers.pop()
        callback()

    def settle(self):
        while self._timers:
            self.take_turn()

    def latest(self, name):
        changes = (each for _, each in self.sent if each.member == "PropertiesChanged")
        return {each.path: each.body[1][name].value for each in changes if name in each.body[1]}


@pytest.fixture
def announcing(monkeypatch):
    return Announcing(monkeypatch)


def test_all_objects_share_100_signals_a_second_and_none_is_lost(announcing):
    paths = [*announcing.exports]
    for value in range(1, 201):
        announcing.set("State", value, paths[:100])
        announcing.set("Limited", value, paths)
        announcing.take_turn()
    assert len(announcing.latest("Limited")) == 560
    announcing.settle()
    assert announcing.latest("Limited") == dict.fromkeys(paths, 200)
    assert announcing.latest("State") == dict.fromkeys(paths[:100], 200)
    times_s = [time_s for time_s, _ in announcing.sent]
    assert all(last - first > 1 for first, last in zip(times_s, times_s[99:], strict=False))


def test_a_fault_and_a_reload_overtake_what_flickers(announcing):
    announcing.set("Limited", 1, [*announcing.exports])
    announcing.set("State", 1, ["/old559"])
    announcing.take_turn()
    assert announcing.latest("State") == {"/old559": 1}
    announcing.add("new")
    del announcing.exports["/old500"]
    announcing.announcer.check(["/old500", *announcing.exports])
    announcing.settle()
    times_s = [time_s for time_s, each in announcing.sent if each.member.startswith("Interfaces")]
    assert len(times_s) == 561
    assert max(times_s) < 0.5
    assert "/old500" not in announcing.latest("Limited")
