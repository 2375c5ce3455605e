import pytest

from lvsvc.board import targets
from lvsvc.board.problems import BoardError
from support import trees
from support.boards import bus, led, load, lv, problems, table

SIGN = bus() + lv(count=4)


def group(name="front", leds=("sign",), **keys):
    return table("group", name, leds=leds, **keys)


def short(name):
    """The second LED of tile1 is 12."""
    return int(name[4] + name[-1])


def picture(layout):
    cells = {place: short(name) for name, place in layout.places.items()}
    return [[cells.get((x, y)) for x in range(layout.width)] for y in range(layout.height)]


def test_members_keep_their_order_and_count_once():
    board = load(
        SIGN
        + group("outer", ["TILE3:rgb:indicator-2", "inner", "tile[01]:*-1", "*er"])
        + group("inner", ["tile2:*-[78]", "tile1:rgb:indicator-1"])
    )
    assert [*map(short, board.groups[0].leds)] == [32, 27, 28, 11, 1]
    assert [*map(short, targets.resolve(board, ["tile0:*-3", "inner"]))] == [3, 27, 28, 11]


def test_a_group_may_be_named_after_its_bus():
    board = load(SIGN + group("sign", width=8))
    assert targets.group_named(board, "sign").layout.height == 4
    assert targets.group_named(board, "bus/sign") is None


def test_tiles_may_be_turned_and_mirrored():
    keys = {"turned": {"tile1": 180}, "mirrored": ["tile2"], "serpentine": True}
    board = load(SIGN + group(width=8, tile_width=4, tile_height=2, **keys))
    assert picture(board.groups[0].layout) == [
        [1, 2, 3, 4, 18, 17, 16, 15],
        [5, 6, 7, 8, 14, 13, 12, 11],
        [31, 32, 33, 34, 24, 23, 22, 21],
        [35, 36, 37, 38, 28, 27, 26, 25],
    ]


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ({"width": 4, "serpentine": True}, [[1, 2, 3, 4], [8, 7, 6, 5]]),
        ({"height": 2, "columns": True}, [[1, 3, 5, 7], [2, 4, 6, 8]]),
        ({"width": 4, "turned": 90}, [[7, 5, 3, 1], [8, 6, 4, 2]]),
        ({"width": 4, "turned": 180, "mirrored": True}, [[5, 6, 7, 8], [1, 2, 3, 4]]),
        (
            {"width": 4, "tile_width": 2, "tile_height": 2, "turned": {'"*-8"': -90}},
            [[1, 2, 6, 8], [3, 4, 5, 7]],
        ),
        (
            {"width": 4, "tile_width": 2, "tile_height": 2, "tile_columns": True},
            [[1, 3, 5, 7], [2, 4, 6, 8]],
        ),
    ],
)
def test_orders(keys, rows):
    assert picture(load(SIGN + group(leds="tile0", **keys)).groups[0].layout) == rows


TILES = {"width": 8, "tile_width": 4, "tile_height": 2}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (group(leds=["tlie1"]), 'did you mean "tile1"?'),
        (group(leds=["lfet-*"]), "nothing matches"),
        (group(leds=["topper", "tlie1"], optional=["topper"]), '"tlie1"'),
        (group(leds=[]), "is empty"),
        (group(leds=[3]), "a list of names"),
        (group("all"), "the whole board"),
        (group("a", ["b"]) + group("b", ["a"]), "contains itself"),
        (group("a", ["a"]), "contains itself"),
        (group("tile0", ["tile1"]) + group(leds=["tile0"]), '"chip/tile0" or "group/tile0"'),
        (group(width=4, height=4), "no room for 32 LEDs"),
        (group(serpentine=True), "add width or height"),
        (group(**TILES | {"width": 6}), "a multiple of 4"),
        (group(**TILES | {"tile_height": 3}), "whole tiles of 12"),
        (group(**TILES, turned={"tile1": 90}), "on its side"),
        (group(**TILES, turned={"tile1": 45}), "90, 180 or 270"),
        (group(leds=["tile0"], **TILES, mirrored=["tile1"]), "not in this group"),
        (group(width=8, turned={"tile1": 180}), "add tile-width"),
        (group(layout="absent.csv"), "No such file"),
        (group(color_order="grb"), "belongs on the chip"),
        (table("chip", "tile4", color_order="grb"), "has a count of 4"),
        (table("chip", "tile3", color_order="gbb"), "chip.tile3.color-order"),
        (table("chip", "tile3", count=2), "changes one chip"),
        (table("chip", "tile3", address=0), "both at 0x40"),
        ("budget-ma = 2000", "belongs on the bus; move it to [bus.sign]"),
        (led("x", "tile0", gamma=2), "move it to [chip.tile0]"),
        ("[led.rgb:status]", 'quote the name, as in [led."rgb:status"]'),
        ("[group.left side] # lamps", '[group."left side"]'),
        (group() + "turned = { tile* = 180 }", '{ "tile*" = ... }'),
    ],
)
def test_a_mistake_is_named_once(text, words):
    (problem,) = problems(SIGN + text)
    assert words in str(problem)


def test_a_dot_in_a_name_needs_quotes():
    assert '[led."rgb.status"]' in str(problems(SIGN + '[led.rgb.status]\nchip = "tile0"')[0])


@pytest.mark.parametrize("optional", [None, True])
def test_one_chip_of_a_count_may_differ(serve, optional):
    daemon = serve(table("chip", "tile3", color_order="grb", optional=optional) + SIGN)
    assert daemon.cli("set", "tile2", "tile[03]", "red").returncode == 0
    firsts = [daemon.duties(f"tile{number}")[:3] for number in range(4)]
    assert firsts == [[256, 0, 0], [0, 0, 0], [256, 0, 0], [0, 256, 0]]


def test_a_group_follows_the_tree(tmp_path):
    def overlay(*labels):
        chips = "".join(trees.chip(n, label=label) for n, label in enumerate(labels))
        return f"&spi0 {{ /delete-node/ spidev@0; {trees.spi_bus(chips)} }};"

    def rescan(*labels):
        trees.unpack(trees.compile_tree(trees.pi_like(overlay(*labels))), tmp_path / "tree")
        return source.rescan().groups[0]

    text = group(leds=["head", "body", "tail"], optional=["body"], width=8)
    source = trees.source_of(tmp_path, overlay("head", "tail"), text)
    (front,) = source.load().groups
    assert (len(front.leds), [*front.layout.places]) == (16, [*front.leds[:8]])
    assert rescan("head", "tail", "body").layout.places["tail:rgb:indicator-1"] == (0, 2)
    assert len(rescan("head").leds) == 8
    with pytest.raises(BoardError, match=r'add optional = \["tail"\]'):
        source.load()


def test_only_a_reload_reads_a_layout_beside_its_drop_in(tmp_path):
    source = trees.source_of(tmp_path, "", SIGN)
    (tmp_path / "board.d").mkdir()
    (tmp_path / "board.d/a.toml").write_text(group(leds="tile0:*-[12]", layout="a.csv"))
    (tmp_path / "board.d/a.csv").write_text("1,0\n0,0\n")
    board = source.load()
    assert picture(board.groups[0].layout) == [[2, 1]]
    (tmp_path / "board.d/a.csv").unlink()
    assert source.rescan() == board
