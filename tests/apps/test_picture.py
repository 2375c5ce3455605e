"""`lvsvc picture`, judged by the pixel in the middle of each LED."""

import re
import shlex
import subprocess
import sys

import pytest
from PIL import Image, ImageSequence

from lvsvc.light import on_unlit, to_srgb
from support.boards import bus, led, lv, table
from support.daemon import lvsvc
from support.scenes import scene

UNLIT, RED, GREEN, BLUE = "282828", "ff0000", "00ff00", "0000ff"
PAIR = bus() + lv() + led("left") + led("right", outputs={"red": "R2", "green": "G2", "blue": "B2"})


def leds_in(image):
    pixels = image.convert("RGB")
    return [
        [bytes(pixels.getpixel((x, y))).hex() for x in range(12, image.width - 6, 12)]
        for y in range(12, image.height - 6, 12)
    ]


@pytest.fixture
def run(tmp_path):
    def run(board, *arguments):
        (tmp_path / "board.toml").write_text(board)
        (tmp_path / "tree").mkdir(exist_ok=True)
        flags = "--config", "board.toml", "--device-tree", "tree"
        return lvsvc("picture", *arguments, *flags, cwd=tmp_path)

    return run


@pytest.fixture
def picture(run, tmp_path):
    """Each frame's LEDs in rows, and its duration."""

    def picture(board, name, file, *flags):
        result = run(board, name, file, *flags)
        assert (result.returncode, result.stderr) == (0, "")
        with Image.open(tmp_path / file) as image:
            frames = ImageSequence.Iterator(image)
            return [(leds_in(frame), frame.info.get("duration")) for frame in frames]

    return picture


def test_the_manuals_command_gives_the_readmes_picture(project, tmp_path):
    line = re.search(r"    lvsvc (picture .*)", (project / "docs/preview.md").read_text())[1]
    command, name, path, *flags = shlex.split(line)
    assert f"({path})" in (project / "README.md").read_text()
    assert lvsvc(command, name, tmp_path / "new.png", *flags, cwd=project).returncode == 0
    with Image.open(tmp_path / "new.png") as new, Image.open(project / path) as old:
        assert leds_in(new) == leds_in(old)


def test_it_shows_the_light_of_the_running_service(picture, serve):
    board = bus(budget_ma=40) + lv(count=2, gamma=2.2, white_balance=[1, 0.8, 0.6])
    board += scene("warm", colors={"tile0": "orange", "tile1": "#4080ff"}, brightness=200)
    client = serve(board).client
    client.start_scene("warm")
    assert all(chip.limited for chip in client.chips())
    colors = to_srgb([each.colors for each in client.leds()], client.get_light())
    seen = [on_unlit(color).hex() for color in colors]
    assert picture(board, "warm", "warm.png") == [([seen[:8], seen[8:]], None)]


def test_brightness_and_what_lies_below(picture):
    board = (
        PAIR + 'default-state = "on"\n' + scene("dim", color="red", target="left", brightness=55)
    )
    assert picture(board, "dim", "a.png")[0][0] == [["800000", "808080"]]
    assert picture(board, "dim", "a.gif", "--brightness", "0") == [([[UNLIT, UNLIT]], 5000)]


def test_a_playlist_keeps_its_times_and_ends(picture):
    board = PAIR + scene("blink", effect="blink", color="red", target="left", period_ms=400)
    board += scene("blue", color="blue", target="right", duration_ms=250)
    board += scene("list", playlist=["blink", "blue"], timeout_ms=800)
    red, dark, blue = [[RED, UNLIT]], [[UNLIT, UNLIT]], [[UNLIT, BLUE]]
    once = [(red, 200), (dark, 200), (blue, 250)]
    assert picture(board, "list", "a.gif") == once
    assert picture(board, "list", "a.GIF", "--seconds", 1) == [*once, (red, 150), (dark, 200)]
    assert picture(board, "list", "a.png", "--at", 0.5)[0][0] == blue


def test_a_playlist_fades_between_members_but_not_in(picture):
    board = PAIR + "".join(scene(name, color=name, duration_ms=200) for name in ("red", "green"))
    frames = picture(board + scene("list", playlist=["red", "green"], fade_ms=100), "list", "a.gif")
    first, *between, last = (rows[0][0] for rows, _ in frames)
    assert (first, len(between), last) == (RED, 4, GREEN)
    assert sum(duration for _, duration in frames) == 400


def test_it_draws_the_shape_that_the_scene_lights(picture):
    board = (
        PAIR + table("group", "up", leds=["left"], width=1) + scene("s", color="red", target="up")
    )
    board += table("group", "other", leds=["right"], width=1)
    assert picture(board, "s", "a.png")[0][0] == [[RED]]
    assert picture(board, "s", "a.png", "--target", "tile", "--width", 1)[0][0] == [[RED], [UNLIT]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rde a.png", 'there is no scene "rde"; did you mean "red"?'),
        ("red a.jpg", "must end in .png or .gif"),
        ("red a.png --seconds 2", "a PNG shows one moment"),
        ("red a.png --target lfet", 'did you mean "left"?'),
        ("red no/a.png", "No such file or directory"),
        ("lost a.png", "there is no file"),
        ("broken a.png", "board.toml"),
        ("red a.png --width 4096 --led-pixels 200", "too large"),
        ("wave a.gif --width 100 --led-pixels 200", "give fewer --seconds"),
    ],
)
def test_a_mistake_is_named_and_the_old_file_stays(run, tmp_path, arguments, message):
    board = PAIR + scene("red", color="red") + scene("wave", effect="rainbow")
    board += scene("lost", file="lost.gif", optional=True) + scene("broken", file="board.toml")
    for name in "a.png", "a.gif":
        (tmp_path / name).write_text("old")
    result = run(board, *arguments.split())
    assert result.returncode != 0
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert {path.read_text() for path in tmp_path.glob("a.*")} == {"old"}


def test_a_playlist_goes_on_without_a_missing_member(run, tmp_path):
    board = PAIR + scene("red", color="red") + scene("lost", file="lost.gif")
    result = run(board + scene("list", playlist=["lost", "red"]), "list", "a.png")
    assert (result.returncode, result.stderr.count('skipping the scene "lost"')) == (0, 1)
    with Image.open(tmp_path / "a.png") as image:
        assert leds_in(image) == [[RED, RED]]


def test_without_pillow_it_names_the_extra(project, tmp_path):
    code = (
        "import sys; sys.modules['PIL'] = None; from lvsvc.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-P", "-c", code, "picture", "open", tmp_path / "a.png"]
    command += ["--config", project / "examples/shop-sign/board.toml"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, "the images extra" in result.stderr) == (1, True)
