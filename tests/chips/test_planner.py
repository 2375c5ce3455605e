"""The planner against a search of every legal write, with simulated chips as the judge."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvsvc.chips import make_driver
from lvsvc.core.encoder import Encoder
from lvsvc.sim.simulator import Simulator
from support import boards
from support.waiting import duties_of

GROUPS = [range(6 + n, 30, 3) for n in range(3)] + [range(n, n + 6) for n in range(6, 30, 6)]
COSTS = {"2-wire": (28, 9), "3-wire": (16, 8, 55), "i2c": (20, 9)}
WAYS = [(model, wiring) for model in ("lv5239", "lv52511") for wiring in COSTS]
WAYS.remove(("lv5239", "i2c"))

level = st.sampled_from([0, 1, 128, 254, 255]) | st.integers(0, 255)
outputs = st.sampled_from([[r - 6 for r in group] for group in (*GROUPS, range(6, 30))])
# A frame is the last one with a few strokes on it, so that groups and short gaps are common.
strokes = st.lists(st.tuples(outputs | st.lists(st.integers(0, 23)), level), max_size=6)


class Plans:
    def __init__(self, model="lv52511", wiring="2-wire", cost=None, bus=None, **keys):
        bus = boards.bus(wiring=wiring, **(bus or {}))
        board = boards.load(bus + boards.lv(model=model, **keys))
        simulator = Simulator()
        simulator.wire_up(board)
        self.chip, self.wire = simulator.chips["tile"], simulator.buses["sign"]
        self._transport = simulator.open_bus(board.buses[0])
        self.driver = make_driver(board.buses[0].chips[0])
        self._encoder = Encoder([self.driver.core], None, cost or self._transport.cost)
        self.driver.core.is_blanked = True  # as at a cold start
        self.first = self.show(bytes(24))
        self.driver.core.is_blanked = False

    def show(self, levels):
        writes = self._encoder.encode(bytes(levels))
        self._transport.send(writes)
        self.bits = self._encoder.planned_bits
        return [(write.register, *write.data) for write in writes]


def fewest_bits(old, new, cost, with_groups):
    """A legal write is any run of documented registers that sets each one to its new value."""
    runs = [(range(a, b), b - a) for a in range(30) for b in range(a + 1, 31)]
    for a in range(7 * with_groups):
        for b in range(a + 1, 8):
            if all(len({new[r] for r in group}) == 1 for group in GROUPS[a:b]):
                runs.append(({r for group in GROUPS[a:b] for r in group}, b - a))
    writes = [(sum(1 << r for r in covered), cost[0] + n * cost[1]) for covered, n in runs]

    @cache
    def search(wrong):
        first = wrong & -wrong
        costs = (bits + search(wrong & ~covered) for covered, bits in writes if covered & first)
        return min(costs, default=0)

    return search(sum(1 << r for r in range(30) if old[r] != new[r]))


def paint(frame, edits):
    frame = list(frame)
    for indexes, value in edits:
        for index in indexes:
            frame[index] = value
    return frame


@pytest.mark.parametrize(
    ("model", "wiring", "cost"), [*((m, w, COSTS[w]) for m, w in WAYS), ("lv52511", "i2c", (0, 29))]
)
@pytest.mark.slow
@settings(max_examples=120)
@given(edits=st.lists(strokes, min_size=1, max_size=4))
def test_no_search_finds_quicker_writes(model, wiring, cost, edits):
    plans, frame = Plans(model, wiring, None if cost[0] else cost), [0] * 24
    for each in edits:
        old, frame = bytes(plans.chip.registers), paint(frame, each)
        writes = plans.show(frame)
        assert plans.bits == sum(cost[0] + (len(write) - 1) * cost[1] for write in writes)
        gap_bits = sum(cost[2:])
        timed = cost[0] + gap_bits, cost[1]
        least = fewest_bits(old, plans.chip.registers, timed, model == "lv52511")
        assert plans.bits + len(writes) * gap_bits == least


@pytest.mark.parametrize(("model", "wiring"), WAYS)
@pytest.mark.slow
@settings(max_examples=150)
@given(edits=st.lists(strokes, min_size=1, max_size=8))
def test_outputs_go_straight_from_old_to_new(model, wiring, edits):
    plans, frame, seen = Plans(model, wiring), [0] * 24, []
    plans.wire.on_store = lambda chip: seen.append([output.duty for output in chip.outputs()])
    for each in edits:
        old, frame = duties_of(frame), paint(frame, each)
        seen.clear()
        plans.show(frame)
        assert [output.duty for output in plans.chip.outputs()] == duties_of(frame)
        for state in seen:
            for duty, *ends in zip(state, old, duties_of(frame), strict=True):
                assert duty in ends or (duty == 255 and 256 in ends)


def test_the_first_write_covers_every_register():
    assert Plans(current_ma=[1, 2, 25.8]).first == [(0, 0, 1, 31, *bytes(27))]


def test_an_unchanged_frame_sends_nothing():
    plans = Plans()
    plans.show(range(24))
    assert plans.show(range(24)) == []


def test_255_sets_the_full_on_bit():
    assert Plans().show(paint(bytes(24), [([22], 255)])) == [(0x04, 0x80), (0x1C, 0xFF)]


def test_one_colour_takes_three_group_registers():
    assert Plans().show([10, 20, 30] * 8) == [(0x20, 10, 20, 30)]


@pytest.mark.parametrize("keys", [{"group_writes": False}, {"model": "lv5239"}])
def test_no_groups_where_they_are_off_or_missing(keys):
    assert Plans(**keys).show([10, 20, 30] * 8) == [(0x06, *[10, 20, 30] * 8)]


@pytest.mark.parametrize(("speed_hz", "windows"), [(5_000_000, 1), (100_000, 6)])
def test_3_wire_weighs_the_kernels_pause_against_the_clock(speed_hz, windows):
    plans = Plans(wiring="3-wire", bus={"speed_hz": speed_hz})
    assert len(plans.show([9, 0, 0, 0] * 6)) == windows
