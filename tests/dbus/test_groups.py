import json

import pytest

from lvsvc.client import InvalidArgsError, UnavailableError
from support.boards import CABINET, bus, lv, table
from support.daemon import lvsvc
from support.waiting import wait_for


def lamp(chip, number):
    return f"{chip}:rgb:indicator-{number}"


# Out of order, on two buses, and with a gap.
LEFT = ["amber:fault", lamp("tile1", 2), lamp("tile0", 1), lamp("tile0", 2), lamp("tile0", 4)]
BOARD = CABINET + table("group", "left", leds=LEFT)


def shows_left(daemon):
    return (
        daemon.duties("lamp")[23] == 1
        and daemon.duties("tile1") == [0] * 3 + [2, 3, 4] + [0] * 18
        and daemon.duties("tile0") == [5, 6, 7, 8, 9, 10, 0, 0, 0, 11, 12, 13] + [0] * 12
    )


def test_a_group_takes_frames_in_its_own_order(serve):
    daemon = serve(BOARD)
    daemon.call("/groups/left", "Output.SetFrame", "aya{sv}", 13, *range(1, 14), 0)
    assert shows_left(daemon)
    assert daemon.client.get_frame("left") == bytes(range(1, 14))
    assert daemon.get("/groups/left", "Group.Leds") == LEFT
    assert daemon.get("/groups/left", "Group.Width") == 0
    assert daemon.client.layout("left") is daemon.client.layout() is None


def test_a_stream_on_a_group_ends_only_if_one_of_its_leds_is_released(serve):
    daemon = serve(BOARD)
    with daemon.client.stream("left", layer="show") as stream:
        stream.send(bytes(range(1, 14)))
        wait_for(lambda: shows_left(daemon))
        daemon.client.release("show", lamp("tile0", 3))
        assert shows_left(daemon)
        daemon.client.release("show", lamp("tile0", 4))
        assert daemon.duties("tile0") == [0] * 24
        with pytest.raises(UnavailableError):
            stream.send(bytes(13))


def test_globs_and_lists_are_targets(serve):
    daemon = serve(BOARD)
    daemon.client.set("tile?", 7, layer="top")
    daemon.client.release("top", "tile0:*-[2-8]")
    assert daemon.duties("tile0") == [7] * 3 + [0] * 21
    daemon.client.set_frame(LEFT, range(1, 14))
    daemon.client.release("top", ["tile1", lamp("tile0", 1)])
    assert shows_left(daemon)
    assert daemon.client.get_frame(LEFT) == bytes(range(1, 14))
    with pytest.raises(InvalidArgsError, match="takes 13 levels, not 2"):
        daemon.client.set_frame(LEFT, [1, 2])
    with pytest.raises(InvalidArgsError, match="nothing matches"):
        daemon.client.set("right-*", 7)
    with pytest.raises(InvalidArgsError, match=r"group\.NAME"):
        daemon.client.stream("tile?")


def test_a_reload_applies_a_changed_group_and_its_layout_file(serve):
    daemon = serve(bus() + lv())
    pair = [lamp("tile", 1), lamp("tile", 2)]
    (daemon.folder / "pair.csv").write_text("0,0\n1,0\n")
    daemon.config.write_text(bus() + lv() + table("group", "pair", leds=pair, layout="pair.csv"))
    daemon.client.reload()
    assert daemon.client.layout() == (2, 1, {pair[0]: (0, 0), pair[1]: (1, 0)})
    (daemon.folder / "pair.csv").write_text("0,1\n0,0\n")
    daemon.client.reload()
    assert daemon.client.layout("pair") == (1, 2, {pair[0]: (0, 1), pair[1]: (0, 0)})
    watched = daemon.cli("watch", "--json", "--seconds", 0)
    assert list(json.loads(watched.stdout)) == pair
    with daemon.client.stream("pair") as stream:
        stream.send(bytes(range(1, 7)))
        wait_for(lambda: daemon.duties("tile")[:6] == [1, 2, 3, 4, 5, 6])
        moved = table("group", "pair", leds=[lamp("tile", 3), pair[0]])
        daemon.config.write_text(bus() + lv() + moved)
        daemon.client.reload()
        wait_for(lambda: daemon.duties("tile")[:9] == [4, 5, 6, 0, 0, 0, 1, 2, 3])
    daemon.config.write_text(bus() + lv())
    daemon.client.reload()
    assert daemon.client.groups() == []


def test_a_scattered_frame_is_one_frame_for_its_bus(serve):
    daemon = serve(bus() + lv() + table("group", "odd", leds=["*-7", "*-5", "*-3", "*-1"]))
    before = daemon.client.buses()[0].statistics["frames"]
    with daemon.client.stream("odd") as stream:
        stream.send(bytes(range(1, 13)))
        wait_for(lambda: daemon.duties("tile")[::6] == [10, 7, 4, 1])
        wait_for(lambda: daemon.client.buses()[0].statistics["frames"] == before + 1)
        assert daemon.client.buses()[0].statistics["dropped_frames"] == 0


def test_commands_take_groups_and_several_targets(serve):
    daemon = serve(BOARD)
    for words in (
        ("set", "left", "tile1", "--layer", "top", "9"),
        ("release", "top", "tile1", lamp("tile0", 1)),
        ("trigger", "tile0:*-7", "tile0:*-8", "default-on"),
        ("reset", "left"),
    ):
        assert daemon.cli(*words).returncode == 0
    assert daemon.duties("tile0")[::3] == [0, 9, 0, 9, 0, 0, 256, 256]
    assert daemon.duties("tile1") == [0] * 24
    assert json.loads(daemon.cli("list", "--json").stdout)["groups"][0]["leds"] == LEFT
    env = daemon.env | {"COMP_LINE": "lvsvc off --session tile0 le"}
    assert lvsvc("complete", env=env).stdout == "left\n"


def test_the_notes_on_a_layout_file_are_shown_by_check_and_logged(serve):
    daemon = serve(bus() + lv())
    pair = [each.name for each in daemon.client.leds()[:2]]
    (daemon.config.parent / "pair.csv").write_text("1,1\n2,1\n")
    daemon.config.write_text(bus() + lv() + table("group", "pair", leds=pair, layout="pair.csv"))
    note = f"group.pair.layout: {daemon.config.parent / 'pair.csv'}: it counts from 1"
    assert f"warning: {note}" in lvsvc("check", "--config", daemon.config).stdout
    daemon.client.reload()
    assert daemon.client.layout("pair") == (2, 1, {pair[0]: (0, 0), pair[1]: (1, 0)})
    wait_for(lambda: note in daemon.log)
