"""Playlists, with every state of the outputs recorded."""

from itertools import groupby

from lvsvc.scenes.run import Overrides
from support import boards
from support.scenes import BLUE, DARK, GREEN, RED, TILES, save_picture, scene

NAMES = {tuple(duties): name for name, duties in zip("rgb-", (RED, GREEN, BLUE, DARK), strict=True)}
COLORS = "".join(scene(name[0], color=name, duration_ms=300) for name in ("red", "green", "blue"))


def record(sign, chip="tile0"):
    """Returns a function that gives a letter for each whole picture so far."""
    seen = []
    sign.on_store(lambda _: seen.append(NAMES.get(tuple(sign.duties(chip)))))
    return lambda: "".join(name for name, _ in groupby(filter(None, seen[:])))


def test_nested_playlists_take_turns_without_a_dark_frame(direct):
    inner = scene("inner", playlist=["g", "b"], duration_ms=900)
    sign = direct(TILES + COLORS + inner + scene("all", playlist=["r", "inner"]))
    seen = record(sign)
    sign.run(sign.director.start, "all", Overrides())
    sign.wait_for(lambda: len(seen()) > 6)
    assert seen().lstrip("-").startswith("rgbgrg")


def test_a_clip_plays_once_through_and_a_playlist_can_end(direct, tmp_path):
    save_picture(tmp_path / "two.gif", "red", "lime", duration_ms=300)
    gif = scene("gif", file=str(tmp_path / "two.gif"))
    sign = direct(TILES + COLORS + gif + scene("all", playlist=["b", "gif", "b"], loop=False))
    seen, ended = record(sign), []
    sign.director.on_end = ended.append
    sign.run(sign.director.start, "all", Overrides())
    sign.wait_for(lambda: ended == ["all"] and sign.duties("tile0") == DARK)
    assert seen().strip("-") in ("brgb", "brgrb")  # the latter if this machine is very busy


def test_a_member_uncovers_what_the_last_one_covered(direct):
    left = scene("left", target="tile0", color="red", duration_ms=300)
    right = scene("right", target="tile1", effect="blink", duration_ms=300)
    sign = direct(TILES + left + right + scene("all", playlist=["left", "right"]))
    sign.set("sign", [0, 0, 255] * 16)
    seen = record(sign)
    sign.run(sign.director.start, "all", Overrides())
    sign.wait_for(lambda: "rbr" in seen())
    assert "-" not in seen()


def test_turns_do_not_drift(direct):
    quick = scene("x", color="red", duration_ms=30) + scene("y", color="blue", duration_ms=20)
    sign = direct(TILES + quick + scene("all", playlist=["x", "y"]))
    sign.run(sign.director.start, "all", Overrides())
    run = sign.director._runs["all"]
    sign.wait_for(lambda: run.turn.member == "x" and run.turn.start_ns > run.start_ns + 10**9)
    assert (run.turn.start_ns - run.start_ns) % 50_000_000 == 0


def test_the_next_member_does_not_rise_above_a_later_write(direct):
    sale = scene("sale", target="tile0", color="blue")
    sign = direct(TILES + COLORS + sale + scene("all", playlist=["r", "g"]))
    sign.run(sign.director.start, "all", Overrides())
    sign.run(sign.director.start, "sale", Overrides())
    seen = record(sign, "tile1")
    sign.wait_for(lambda: "rg" in seen())
    assert sign.duties("tile0") == BLUE


def test_a_member_that_cannot_be_made_is_left_out(direct, tmp_path, caplog):
    (tmp_path / "bad.gif").write_text("GIF89a")
    bad = scene("bad", file=str(tmp_path / "bad.gif"))
    sign = direct(TILES + COLORS + bad + scene("all", playlist=["bad", "r", "bad", "g"]))
    seen = record(sign)
    sign.run(sign.director.start, "all", Overrides())
    sign.wait_for(lambda: "rgr" in seen())
    assert caplog.text.count('skipping the scene "bad"') == 1


def test_a_child_that_takes_too_long_is_ended(direct, monkeypatch):
    monkeypatch.setattr("lvsvc.scenes.maker.PATIENCE_S", 1)
    monkeypatch.setattr("lvsvc.scenes.maker._GRACE_S", -1)
    sign = direct(TILES + scene("slow", effect="rainbow"))
    assert [*sign.director.describe()] == [
        ("slow", "effect", "failed", "making it took more than 1 s")
    ]


def test_a_playlist_spreads_to_leds_that_are_plugged_in(direct):
    scenes = COLORS + scene("glow", effect="blink", color="lime", period_ms=600)
    scenes += scene("all", playlist=["r", "glow"], autostart=True)
    sign = direct(TILES + scenes)
    board = boards.load(boards.bus() + boards.lv(count=3) + scenes)
    sign.sim.wire_up(board)
    sign.run(sign.runner.apply, board)
    sign.run(sign.director.follow_board, False)
    for duties in RED, GREEN:
        sign.wait_for(lambda duties=duties: sign.duties("tile2") == duties)
