"""Calls, strobes, faults, brown-outs, reloads and restarts at random, against a model."""

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from lvsvc.errors import BusyError, IoError
from lvsvc.mixer.layers import Options
from lvsvc.nodes.attributes import Folder, attributes_of
from support import boards
from support.harness import Harness
from support.waiting import duties_of

pytestmark = pytest.mark.slow

BUDGET_UA = 90_000
CHIPS = {"a": "sign", "b": "sign", "c": "front", "d": "front"}
PRIORITIES = {"default": None, "low": 1, "also-low": 1, "high": 2}

chips = st.runner().flatmap(lambda sign: st.sampled_from(sorted(CHIPS.keys() - sign.absent)))
# The chips that the next board lacks. The others are always there.
absences = st.sets(st.sampled_from(["b", "d"]))
level = st.sampled_from([0, 255]) | st.integers(0, 255)


def board(with_extra, absent=()):
    """Each chip has one RGB LED of its own name."""
    keys = {"refresh_ms": 5, "budget_ma": BUDGET_UA / 1000, "reset_gpio": "RST"}
    text = boards.bus(**keys) + boards.bus("front", "i2c", **keys)
    for address, (name, bus) in enumerate(CHIPS.items(), 1):
        if name not in absent:
            text += boards.lv(name, bus=bus, address=address) + boards.led(name, name)
    return text + boards.ncp(flash_rest_ms=0) + (boards.lv("extra") if with_extra else "")


class Sign(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp(prefix="lvsvc-"))
        self.with_extra = False
        self.layers = {name: {"default": (0, 0, 0)} for name in CHIPS}  # in the order of writing
        self.currents_ua = dict.fromkeys(CHIPS, 25_778)
        self.master, self.faults, self.peak_ua = 255, set(), 0
        self.sign = Harness(board(False), runtime_dir=self.folder / "run")
        self.absent, self.soldered = set(), dict(self.sign.sim.chips)
        self.sign.on_store(self.measure)
        self.sign.__enter__()

    def measure(self, chip):
        [wire] = [wire for wire in self.sign.sim.buses.values() if chip in wire.chips.values()]
        self.peak_ua = max(self.peak_ua, sum(each.load_ua for each in list(wire.chips.values())))

    def call(self, function, *arguments):
        with suppress(*[IoError] * bool(self.faults)):
            self.sign.run(function, *arguments)

    def set_fault(self, name, fault):
        self.sign.sim.faults[self.soldered.get(name) or self.sign.sim.buses[name]] = fault

    def forget(self, names):
        for name in names:
            self.layers[name], self.currents_ua[name] = {"default": (0, 0, 0)}, 25_778

    def teardown(self):
        self.sign.__exit__()
        shutil.rmtree(self.folder)
        assert self.peak_ua <= BUDGET_UA

    @rule(
        name=chips, layer=st.sampled_from(sorted(PRIORITIES)), levels=st.tuples(level, level, level)
    )
    def write(self, name, layer, levels):
        self.call(
            self.sign.engine.set_leds, {name: bytes(levels)}, Options(layer, PRIORITIES[layer])
        )
        self.layers[name].pop(layer, None)
        self.layers[name][layer] = levels

    @rule(name=chips, layer=st.sampled_from(["low", "also-low", "high"]))
    def release(self, name, layer):
        self.call(self.sign.engine.release, self.sign.target(name), layer)
        self.layers[name].pop(layer, None)

    @rule(name=chips, brightness=level, intensities=st.tuples(level, level, level))
    def write_node(self, name, brightness, intensities):
        led = self.sign.engine.leds[name]
        for file, text in (
            ("multi_intensity", " ".join(map(str, intensities))),
            ("brightness", brightness),
        ):
            self.call(
                attributes_of(led)[file].store, Folder(self.sign.engine, led), f"{text}\n".encode()
            )
        self.layers[name]["default"] = tuple(
            (brightness * each + 127) // 255 for each in intensities
        )

    @rule(name=chips, microamps=st.sampled_from([806, 9667, 25_778]))
    def set_currents(self, name, microamps):
        self.call(self.sign.engine.set_currents, self.sign.engine.chips[name], [microamps])
        self.currents_ua[name] = microamps

    @rule(master=level)
    def dim(self, master):
        self.call(self.sign.engine.set_brightness, master)
        self.master = master

    @rule(
        name=st.sampled_from(["sign", "front", "c", "d", "panel"]),
        fault=st.sampled_from(["failing", "absent"]),
    )
    def break_something(self, name, fault):
        self.set_fault(name, fault)
        self.faults.add(name)

    @rule()
    def mend(self):
        while self.faults:
            self.set_fault(self.faults.pop(), "none")
        self.sign.run(self.sign.runner.recheck)

    @rule(name=chips)
    def brown_out(self, name):
        self.sign.sim.chips[name].clear()

    @rule(name=chips)
    def reset(self, name):
        self.call(self.sign.engine.reset, [self.sign.engine.chips[name]])

    @rule(frames=st.lists(st.tuples(level, level), max_size=3))
    def use_the_panel(self, frames):
        for frame in *frames, (0, 0):
            self.call(self.sign.engine.set_frame, self.sign.target("panel"), bytes(frame))

    @rule(duration_us=st.sampled_from([1, 3000]))
    def strobe(self, duration_us):
        with suppress(BusyError):
            self.call(self.sign.engine.strobe, self.sign.engine.chips["panel"], 20_000, duration_us)

    @rule(absent=absences)
    def reload(self, absent):
        self.absent = absent
        self.forget(absent)
        self.with_extra = not self.with_extra
        self.sign.sim.wire_up(loaded := boards.load(board(self.with_extra, self.absent)))
        self.sign.run(self.sign.runner.apply, loaded)

    @rule()
    def cold_start(self):
        self.sign.for_restart = True
        self.sign.__exit__()
        shutil.rmtree(self.folder / "run")
        self.forget(CHIPS)
        self.absent, self.master = set(), 255
        self.sign = Harness(board(self.with_extra), self.sign.sim, self.folder / "run").__enter__()

    @rule(absent=absences)
    def crash_and_restart(self, absent):
        """The new process finds the files as they were before the old one was stopped."""
        self.absent = absent
        self.forget(absent)
        shutil.copytree(
            self.folder / "run", self.folder / "crashed", ignore=shutil.ignore_patterns("*.new")
        )
        self.sign.for_restart = True
        self.sign.__exit__()
        for journal in (self.folder / "run/buses").glob("*.least"):
            shutil.copy(journal, self.folder / "crashed/buses")
        shutil.rmtree(self.folder / "run")
        (self.folder / "crashed").rename(self.folder / "run")
        self.sign = Harness(
            board(self.with_extra, self.absent), self.sign.sim, self.folder / "run"
        ).__enter__()

    def levels(self, name):
        written = list(self.layers[name])
        return self.layers[name][max(written, key=lambda n: (PRIORITIES[n] or 0, written.index(n)))]

    def wanted(self, name):
        dimmed = [
            max(int(each * self.master / 255 + 0.5), bool(each and self.master))
            for each in self.levels(name)
        ]
        return duties_of(dimmed)

    def shows_the_model(self, bus):
        names = [name for name in CHIPS if CHIPS[name] == bus]
        dark = [*self.absent.intersection(names), *(["panel"] if bus == "front" else [])]
        if any(self.soldered[name].load_ua for name in dark):
            return False
        names = [name for name in names if name not in self.absent]
        load_ua = sum(sum(self.wanted(name)) * self.currents_ua[name] / 256 for name in names)
        pairs = [
            pair
            for name in names
            for pair in zip(self.sign.duties(name), self.wanted(name), strict=False)
        ]
        scale = min(1, BUDGET_UA / load_ua) if load_ua else 1
        is_close = all(abs(duty - wanted * scale) <= 2 * (scale < 1) for duty, wanted in pairs)
        return is_close and all(
            self.sign.currents(name)[:3] == [self.currents_ua[name]] * 3 for name in names
        )

    @invariant()
    def the_outputs_follow_the_model(self):
        for name in CHIPS.keys() - self.absent:
            assert self.sign.engine.get_frame(self.sign.target(name)) == bytes(self.levels(name))
        for bus in {"sign", "front"} - {
            (CHIPS | {"panel": "front"}).get(name, name) for name in self.faults
        }:
            self.sign.wait_for(lambda bus=bus: self.shows_the_model(bus))
        assert self.peak_ua <= BUDGET_UA


TestSign = Sign.TestCase
# No shrinking, since each failing try would wait for a condition that never comes.
TestSign.settings = settings(max_examples=30, stateful_step_count=30, phases=[Phase.generate])
