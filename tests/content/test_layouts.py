"""Each kind of layout file gives the picture that its author meant, or names the cause."""

import random
from typing import NamedTuple

import pytest

from lvsvc.colors import RGB, from_rgb
from lvsvc.content.layout import Layout, from_file
from lvsvc.errors import Error


class Led(NamedTuple):
    name: str
    colors: tuple[str, ...] = RGB


LEDS = [Led(f"led{n}") for n in range(1, 9)]
# Four by two; each pixel's red is its number.
PICTURE = bytes(level for number in range(1, 9) for level in (number, 0, 0))
SNAKE = [(3, 0), (2, 0), (1, 0), (0, 0), (0, 1), (1, 1), (2, 1), (3, 1)]
REDS = [4, 3, 2, 1, 5, 6, 7, 8]
LISTED = ";".join(f"{n},{y},{x}" for n, (x, y) in enumerate(SNAKE, 1))


def rows(form, move=lambda x, y: (x, y)):
    places = (move(*place) for place in SNAKE)
    return "".join(form.format(n=n, x=x, y=y) + "\n" for n, (x, y) in enumerate(places, 1))


PLAIN = rows("{x},{y}")


@pytest.fixture
def load(tmp_path):
    def load(text, width=None, height=None, leds=LEDS):
        (tmp_path / "sign").write_text(text)
        return from_file(tmp_path / "sign", leds, width, height)

    return load


def reds(layout):
    assert layout[:2] == (4, 2)
    return list(layout.sampler(LEDS)(PICTURE)[::3])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        rows("{x} {y}\n,"),
        rows('"{x},{y}"'),
        rows("{x},{y}\nx,y"),
        rows("led{n}; {x},\t{y};"),
        rows("{x},{y},checked; twice"),
        "y,x\n" + rows("{y},{x}"),
        "x,y,Remarks\n" + rows('{x},{y},"fine,\nit seems"'),
        "x,y,z\n" + rows("{x},{y},{n}"),
        "led,x,y\n" + "".join(reversed(rows("{n},{x},{y}").splitlines(True))),
        "Shop sign;;\n;;\nRow;Name;X (px)\n" + rows("{y};led{n};{x}"),
        "4,3,2,1\n5,6,7,8\n",
        "3\t2\t1\t0\n4\t5\t6\t7\n",
        ",,,,\n,4,3,2,1\n,5,6,7,8\n,,,,\n",
        "led4;led3;led2;led1\nled5;led6;led7;led8\n",
        '<custommodel parm1="9" parm2="1" CustomModel="4,3,2,1;5,6,7,8"/>',
        f'<custommodel CustomModel="1" CustomModelCompressed="{LISTED}"/>',
        f'<models><model DisplayAs="Custom" CustomModelCompressed="{LISTED}"/></models>',
        '{"width": 4, "height": 2, "map": [3, 2, 1, 0, 4, 5, 6, 7]}',
        '{"width": 4, "height": 2, "map": [3, 2, 1, 0]}',
        '{"height": 2.0, "map": [3.0, 2, 1, 0, 4, 5, 6, 7]}',
    ],
)
def test_ways_to_write_one_sign(load, text):
    layout = load(text)
    assert (reds(layout), layout.notes) == (REDS, ())


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        (rows("{x},{y}", lambda x, y: (x + 1, y + 1)), REDS, "counts from 1"),
        (rows("{x},{y}", lambda x, y: (x - 2, y - 1)), REDS, "top left is -2,-1"),
        (rows("{x},{y}", lambda x, y: (x - 1.5, y * 16.6)), REDS, "4 by 2"),
        (rows("{x:.2f};{y}", lambda x, y: (x / 3, y)).replace(".", ","), REDS, "4 by 2"),
        ("Shop sign\n" + PLAIN, REDS, "title"),
        (PLAIN.replace("1,0", ","), [4, 3, 0, 1, 5, 6, 7, 8], "line 3: an empty row"),
        (PLAIN.replace("1,0", ""), [4, 3, 1, 5, 6, 7, 8, 0], "line 3: an empty row"),
        (PLAIN.replace("1,0", "2,0"), [4, 3, 3, 1, 5, 6, 7, 8], "line 3: led3 has the same"),
        ("3,0\n0,1\n", [4, 5, 0, 0, 0, 0, 0, 0], "2 of 8 LEDs"),
        ("4,,2,1\n5,6,7,-\n", [4, 3, 0, 1, 5, 6, 7, 0], "dark: led3, led8"),
        ('<custommodel CustomModel="1,1,1,;,,3,"/>', [2, 0, 7, 0, 0, 0, 0, 0], "middle"),
        ('<custommodel CustomModel="4,3,2,1;,,,|,,,;5,6,7,8"/>', REDS, "2 layers"),
        ('{"width": 4, "map": [-1, 2, 1, 0, 4, 5, 6, -1]}', [4, 3, 2, 0, 5, 6, 7, 0], "6 of 8"),
    ],
)
def test_what_needs_interpreting_gets_a_note(load, text, expected, note):
    layout = load(text)
    assert reds(layout) == expected
    assert note in "\n".join(layout.notes)


def test_margins(load):
    from_one = rows("{x},{y}", lambda x, y: (x + 1, y + 1))
    assert reds(load(from_one, 4, 2)) == REDS
    assert load(from_one, 6, 4).places["led4"] == (1, 1)
    assert load(rows("{x},{y}", lambda x, y: (x + 2, y + 2)))[:2] == (6, 4)


def test_a_grid_of_two_columns(load):
    layout = load("1,2\n4,3\n5,6\n8,7\n")
    assert (layout[:2], layout.places["led3"]) == ((2, 4), (1, 1))


def test_a_ring_keeps_its_shape(load):
    layout = load("1,0\n.71,.71\n0,1\n-.71,.71\n-1,0\n-.71,-.71\n0,-1\n.71,-.71\n")
    assert layout.width == layout.height
    assert len(set(layout.places.values())) == 8


def test_a_ledmap_without_a_size(load):
    assert reds(load('{"map": [3, 2, 1, 0, 4, 5, 6, 7]}', 4)) == REDS
    assert load('{"map": [1, 0]}')[:2] == (8, 1)


@pytest.mark.parametrize("name", ["a, b", "<left>", "[1]", "7", "x"])
def test_odd_names_need_no_quotes(load, name):
    assert load(f"{name},2,0\n", leds=[Led(name)]).places == {name: (2, 0)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "places no LED"),
        (PLAIN + "4,4\n", "line 9: the target has only 8 LEDs, but the file has 9"),
        (PLAIN.replace("1,0", "1,"), "line 3"),
        (PLAIN.replace("1,0", "1,0,5"), "line 3"),
        (PLAIN.replace("3,0", "#REF!,#REF!"), "line 1"),
        (rows("{n},{x},{y}"), "name them in a header"),
        (rows("{n},0,0"), "name them in a header"),
        ("led1,0,0\nled1,1,0\n", "line 2: led1 has a place already"),
        ("lde1,0,0\n", 'did you mean "led1"'),
        ("0,0\n5000,0\n", "line 2: 5000,0 is outside"),
        ("4,3,2,1\n5,6,7,4\n", "line 2: as a grid of LEDs, this has 4 twice"),
        ("4,3,2,1\n5,6,7,9\n", "line 2: there is no LED 9"),
        ("PK\x03\x04", "save the sheet as CSV"),
        ('<treemodel DisplayAs="Tree 360"/>', '"Tree 360" is no custom model'),
        ('\n<custommodel CustomModel="1,9"/>', "line 2: there is no LED 9"),
        ('<custommodel CustomModel="1,a"/>', "row 1, column 2"),
        ('<custommodel CustomModelCompressed="1,0"/>', "node,row,column"),
        ('<custommodel parm1="9999" CustomModelCompressed="1,0,0"/>', "at most 4096"),
        ("<models><custommodel/><custommodel/></models>", "export just one"),
        ("<custommodel>\n<", "line 2: bad XML"),
        ('<!DOCTYPE a [<!ENTITY b "1">]><custommodel CustomModel="&b;"/>', "DOCTYPE"),
        ("<a>" * 40, "levels of elements"),
        ("[1, 0, -1]", "2d-gaps.json"),
        ('{"map": [0,\n1,\n8]}', "line 3: there is no LED 8"),
        ('{"map": [0,\n"1"]}', "line 2"),
        ('{"map": [0,\n]}', "bad JSON"),
        ('{"width": 1, "height": 1, "map": [0, 1]}', "too many for 1 by 1"),
        pytest.param('{"map":' + "[" * 50_000, "nested too deeply", id="deep"),
        pytest.param("0,0\n" * 100_001, "more than 100,000 rows", id="long"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(load, tmp_path, text, message):
    with pytest.raises(Error) as raised:
        load(text)
    assert str(tmp_path / "sign") in str(raised.value)
    assert message in str(raised.value)


def test_a_missing_file(tmp_path):
    with pytest.raises(Error, match="No such file"):
        from_file(tmp_path / "none", LEDS, None, None)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 30])
def test_the_sampler_agrees_with_single_colours(count):
    chance = random.Random(count)
    kinds = [RGB, (*RGB, "white"), ("white",), ("red",), ("white", "amber"), ("green", "ir")]
    for _ in range(30):
        leds = [Led(str(n), chance.choice(kinds)) for n in range(count)]
        places = {led.name: (chance.randrange(5), 0) for led in leds if chance.random() < 0.8}
        picture, frame = chance.randbytes(15), b""
        for led in leds:
            at = 3 * places[led.name][0] if led.name in places else None
            frame += from_rgb(led.colors, bytes(3) if at is None else picture[at : at + 3])
        assert Layout(5, 1, places).sampler(leds)(picture) == frame
