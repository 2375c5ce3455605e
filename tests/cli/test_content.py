import pytest

from lvsvc.content.effects import NAMES
from support.boards import bus, lv, table
from support.waiting import wait_for


@pytest.fixture
def sign(serve):
    """Each chip is a row of 8 LEDs."""
    return serve(bus() + lv(count=7) + table("group", "front", leds=["sign"], width=8))


def reds(sign):
    chips = sign.client.simulated_outputs().values()
    return ["".join("#" if output.duty else "." for output in chip[::3]) for chip in chips]


def test_text_stays_after_the_command_has_ended(sign):
    result = sign.cli("text", "front", "T", "--color", "red", "--layer", "words")
    assert (result.returncode, result.stderr) == (0, "")
    wait_for(lambda: reds(sign) == [".#####..", *["...#...."] * 6])
    sign.cli("release", "words")
    wait_for(lambda: reds(sign) == ["." * 8] * 7)


def test_text_scrolls_and_names_a_missing_glyph(sign):
    result = sign.cli("text", "sign", "日日", "--width", "8", "--speed", "10")
    assert result.returncode == 0
    assert "warning: the built-in font lacks 日 (U+65E5)" in result.stderr
    wait_for(lambda: reds(sign)[0].endswith("#"))
    wait_for(lambda: reds(sign)[0].endswith("..."))


def test_an_effect_loops_over_another_layer(sign):
    sign.cli("set", "all", "blue")
    flags = "--color", "40%,0,0", "--period-ms", "200", "--layer", "alarm", "--priority", "10"
    assert sign.cli("effect", "tile1", "blink", *flags).stderr == ""
    for levels in [[102, 0, 0], [0, 0, 0]] * 2:
        wait_for(lambda levels=levels: sign.duties("tile1") == levels * 8)
    sign.cli("release", "alarm")
    wait_for(lambda: sign.duties("tile1") == sign.duties("tile2"))


def test_an_effect_on_one_led_ends_at_its_timeout(sign):
    flags = "--period-ms", "600000", "--layer", "hint", "--timeout-ms", "1500"
    assert sign.cli("effect", "tile0:rgb:indicator-1", "blink", *flags).stderr == ""
    wait_for(lambda: reds(sign)[0] == "#.......")
    wait_for(lambda: reds(sign)[0] == "........")


def test_mistakes(sign):
    for arguments, message in [
        (["text", "sign", "Hi"], '"sign" has no shape'),
        (["text", "front", "Hi", "--font", "none.ttf"], "none.ttf: No such file"),
        (["text", "front", "Hi", "--color", "ornage"], 'did you mean "orange"'),
        (["effect", "front", "blink", "--color", "1,2"], "is no colour"),
        (["effect", "front", "blinc"], 'did you mean "blink"'),
    ]:
        result = sign.cli(*arguments)
        assert (result.returncode, message in result.stderr) == (1, True), result.stderr
    assert all(name in sign.cli("effect", "--help").stdout for name in NAMES)
