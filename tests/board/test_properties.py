"""Whatever a file or a tree holds, it gives problems, or a board within its ratings."""

import re
import shutil
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from lvsvc.board import buses, chips, leds
from lvsvc.board.load import BoardSource
from lvsvc.board.problems import BoardError
from lvsvc.board.tree import properties
from lvsvc.board.tree.buses import chip_properties
from lvsvc.chips import families, make_driver
from support import boards, trees

KEYS = sorted({*buses.KEYS, *chips.keys(families()), *leds.KEYS, "optional"})
VALUES = re.findall(
    r"\S+",
    r"""0 1 -1 3 56 1e400 nan 0.001 27000 9223372036854775807 true "" "\u0000" "on" "i2c" "mixed"
    "ncp5608" "lv5239" "timer" "a:1,open-drain" "/" [] [1,2] [1,2,3] [[1]] {} {red="R1"} {a=1}
    2020-01-01""",
)
PROPERTIES = sorted({*properties.GPIO_BUS, *chip_properties(families()), *properties.LED})
PROPERTIES += [
    "label",
    "compatible",
    "status",
    "color",
    "function",
    "led-max-microamp",
    "#gpio-cells",
]


def judge(load):
    try:
        board = load()
    except BoardError as error:
        problems = error.problems
    else:
        drivers = [make_driver(chip) for bus in board.buses for chip in bus.chips]
        assert all(0 < microamps <= 100_000 for each in drivers for microamps in each.currents_ua)
        return
    assert problems
    assert all(str(problem).isprintable() and problem.remedy for problem in problems)


@settings(max_examples=600)
@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.sampled_from(KEYS), st.sampled_from(VALUES)), max_size=4
    )
)
def test_any_value_under_any_key(changes):
    tables = re.split(r"(?m)^(?=\[)", boards.CABINET)[1:]
    for index, key, value in changes:
        index %= len(tables)
        tables[index] = re.sub(rf"(?m)^{key} = .*\n", "", tables[index]) + f"{key} = {value}\n"
    judge(lambda: boards.load("".join(tables)))


@settings(max_examples=300)
@given(st.integers(0, len(boards.CABINET)), st.binary(max_size=8), st.integers(0, 8))
def test_any_bytes_anywhere(position, inserted, removed):
    data = boards.CABINET.encode()
    judge(lambda: boards.load(data[:position] + inserted + data[position + removed :]))


cells = st.lists(st.sampled_from([0, 1, 2, 9, 57, 27_000, 2**32 - 1]), max_size=4)
contents = cells.map(lambda each: b"".join(n.to_bytes(4) for n in each)) | st.binary(max_size=6)
contents |= st.sampled_from(
    [b"onnn,lv-3wire-gpio\0", b"onnn,ncp5608\0", b"timer\0", b"a/b\0", None]
)
LED = f"multi-led@0 {{ reg = <0>; {trees.CELLS} led@0 {{ reg = <0>; color = <1>; }}; }};"
TREE = trees.compile_tree(
    trees.pi_like(
        f"&spi0 {{ {trees.spi_bus('reset-gpios = <&gpio 1 1>;' + trees.chip(0, LED))} }};"
        f"&i2c1 {{ {trees.chip(0x39, 'led@1 { reg = <1>; };', 'ncp5608')} }};"
    )
)


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(0, 99), st.sampled_from(PROPERTIES), contents), max_size=4))
def test_any_property_on_any_node(tmp_path_factory, changes):
    folder = tmp_path_factory.mktemp("tree")
    nodes = sorted(
        path
        for path in trees.unpack(TREE, folder / "tree").rglob("*@*")
        if "spidev" not in path.name
    )
    for index, name, content in changes:
        path = nodes[index % len(nodes)] / name
        with suppress(FileNotFoundError):
            path.unlink() if content is None else path.write_bytes(content)
    (folder / "board.toml").touch()
    judge(BoardSource(families(), folder / "board.toml", folder / "tree").load)
    shutil.rmtree(folder)
