import pytest

from lvsvc.board import triggers
from lvsvc.errors import InvalidArgsError
from support.boards import bus, led, load, lv

HOUR_MS = 3_600_000
BOARD = bus() + lv() + led("a") + led("b", outputs={"red": "R2"})


def start(sign, names, trigger, **settings):
    sign.run(sign.engine.set_trigger, names, trigger, settings)


def history(sign, *outputs):
    """What the outputs show after each frame."""
    seen = []
    sign.on_store(lambda chip: seen.append(tuple(chip.outputs()[n].duty for n in outputs)))
    return seen


def test_the_heartbeat_is_the_idle_kernels():
    steps = [step for step in triggers.named("heartbeat").steps if step[1]]
    assert steps == [(255, 70), (0, 245), (255, 70), (0, 875)]


def test_leds_started_together_blink_together_in_their_colours(harness):
    sign = harness(BOARD)
    sign.run(sign.engine.set_leds, {"a": bytes([200, 100, 0]), "b": bytes([50])})
    seen = history(sign, 0, 1, 3)
    start(sign, ["a", "b"], "timer", delay_on=25, delay_off=25)
    frames = set()
    sign.wait_for(
        lambda: frames.add(sign.engine.get_frame(sign.target("tile"))) or seen.count((0, 0, 0)) > 3
    )
    assert (200, 100, 50) in seen
    assert frames <= {bytes(4), bytes([200, 100, 0, 50])}


def test_levels_recolour_a_trigger_and_black_removes_it(harness):
    sign = harness(BOARD)
    start(sign, ["a"], "timer", delay_on=HOUR_MS)
    assert sign.duties("tile")[:3] == [256] * 3
    sign.run(sign.engine.set_leds, {"a": bytes([0, 9, 3])})
    assert (sign.duties("tile")[:3], sign.engine.leds["a"].trigger.name) == (
        [0, 9, 3],
        "timer",
    )
    sign.fill("tile", 0)
    assert (sign.duties("tile")[:3], sign.engine.leds["a"].trigger.name) == ([0] * 3, "none")


def test_a_shot_during_a_shot_is_ignored(harness):
    sign = harness(BOARD)
    start(sign, ["b"], "oneshot", delay_on=30, delay_off=HOUR_MS)
    assert sign.duties("tile")[3] == 0
    start(sign, ["b"], "oneshot", shot=True)
    sign.wait_for(lambda: sign.duties("tile")[3] == 0)
    start(sign, ["b"], "oneshot", delay_on=HOUR_MS, shot=True)
    assert sign.duties("tile")[3] == 0


def test_a_shot_with_no_delays_takes_the_kernels(harness):
    sign = harness(BOARD)
    start(sign, ["b"], "oneshot", delay_on=0, delay_off=0, shot=True)
    assert sign.engine.leds["b"].trigger.settings == {
        "delay_on": 500,
        "delay_off": 500,
        "invert": False,
    }


def test_an_inverted_shot_is_a_gap_in_the_light(harness):
    sign = harness(BOARD)
    start(sign, ["b"], "oneshot", invert=True, delay_off=HOUR_MS)
    assert sign.duties("tile")[3] == 256
    start(sign, ["b"], "oneshot", shot=True)
    assert sign.duties("tile")[3] == 0


def test_a_finite_pattern_stays_where_it_ends(harness):
    sign = harness(BOARD)
    start(sign, ["b"], "pattern", pattern=[10, 50, 200, 0], repeat=2)
    sign.wait_for(lambda: sign.duties("tile")[3] == 200 and sign.engine.leds["b"].brightness == 200)


def test_default_triggers_start_with_the_board_and_outlive_a_reload(harness):
    board = bus() + lv() + led("a", default_trigger="timer", trigger_pattern=[HOUR_MS, 1])
    sign = harness(board + led("b", outputs={"red": "R2"}, default_trigger="default-on"))
    assert sign.duties("tile")[:5] == [256] * 4 + [0]
    start(sign, ["a"], "timer", delay_off=77)
    sign.run(sign.runner.apply, load(board))
    assert sign.duties("tile")[:4] == [256] * 3 + [0]
    assert sign.engine.leds["a"].trigger.settings == {"delay_on": HOUR_MS, "delay_off": 77}


@pytest.mark.parametrize(
    ("names", "trigger", "settings", "words"),
    [
        (["a", "c"], "timer", {}, "no LED"),
        (["a"], "hartbeat", {}, 'mean "heartbeat"'),
        (["a"], "timer", {"delay-on": 1}, 'mean "delay_on"'),
        (["a"], "timer", {"delay_on": -1}, "from 0"),
        (["a"], "pattern", {"pattern": [256, 1, 0, 1]}, "up to 255"),
        (["a"], "pattern", {"pattern": [1, 1] * 1025}, "2 to 1024"),
        (["a"], "pattern", {"repeat": 0}, "-1 for ever"),
    ],
)
def test_bad_triggers_change_nothing(harness, names, trigger, settings, words):
    sign = harness(BOARD)
    with pytest.raises(InvalidArgsError, match=words):
        start(sign, names, trigger, **settings)
    assert sign.engine.leds["a"].trigger.name == "none"
