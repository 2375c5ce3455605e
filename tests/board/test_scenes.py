import pytest

from support import boards
from support.scenes import TILES, scene, schedule

DAY = scene("day", color="red") + scene("night", color="blue")


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        (scene("a", file="logo.gif"), "scene.a.file", "there is no file"),
        (scene("a", file="."), "scene.a.file", "no regular file"),
        (scene("a", color="red", target="tilee0"), "scene.a.target", 'did you mean "tile0"'),
        (scene("a", colors={"nowhere": "red"}), "scene.a.colors", '"nowhere"'),
        (scene("a", playlist=["a"]), "scene.a.playlist", "contains itself (a > a)"),
        (scene("a", playlist=["b"]) + scene("b", playlist=["a"]), "scene.a.playlist", "a > b > a"),
        (DAY + scene("a", playlist=["nite"]), "scene.a.playlist", 'no scene "nite"'),
        (scene("a", playlist=[]), "scene.a.playlist", "a list of scenes"),
        (DAY + scene("a", playlist=["day"], target="sign"), "scene.a.target", "the members"),
        (scene("a", text="OPEN"), "scene.a.target", "needs a group with a shape"),
        (scene("a", color="ornage"), "scene.a.color", 'did you mean "orange"'),
        (scene("a", color=[1, 2]), "scene.a.color", "takes 3 levels"),
        (scene("a", effect="blink", color=[1, 2]), "scene.a.color", "red, green and blue"),
        (scene("a", effect="blonk"), "scene.a.effect", '"blink"'),
        (scene("a", effect="blink", speed=3), "scene.a.speed", "does not go with effect"),
        (scene("a", colour="red"), "scene.a.colour", 'did you mean "color"'),
        (scene("a", priority=1), "scene.a", "shows nothing"),
        (scene("a", brightness=256), "scene.a.brightness", "0 to 255"),
        (scene("default", color="red", priority=1), "scene.default.priority", "bottom"),
        (DAY + schedule({"24:00": "day"}), "schedule.24:00", "no time of day"),
        (DAY + schedule({"mon-xyz 7:00": "day"}), "schedule.mon-xyz 7:00", "no time of day"),
        (DAY + schedule({"7:00": "dya"}), "schedule.7:00", 'did you mean "day"'),
        (DAY + schedule({"7:00": "day", "07:00": "night"}), "schedule.07:00", "another scene"),
        ("[[schedule]]\n", "schedule", "single brackets"),
    ],
)
def test_a_mistake_is_named(text, key, words):
    [problem] = boards.problems(TILES + text)
    assert problem.key == key
    assert words in str(problem)


def test_an_optional_scene_may_lack_its_target():
    assert boards.problems(TILES + scene("a", color="red", target="later", optional=True)) == ()


def test_a_long_chain_of_playlists_is_refused():
    chain = "".join(scene(f"s{n}", playlist=[f"s{n + 1}"] * 2) for n in range(255))
    [problem] = boards.problems(TILES + chain + scene("s255", color="red"))
    assert "nested more than 8" in problem.message


def test_the_key_with_fewer_days_is_the_exception():
    entries = {"07:00": "day", "Sat, Sunday 07:00": "night", "fri - mon 23:30:15": "off"}
    week = boards.load(TILES + DAY + schedule(entries)).schedule
    assert [each.scene for each in week if each.second == 7 * 3600] == ["day"] * 5 + ["night"] * 2
    assert [(each.weekday, each.second) for each in week if each.scene is None] == [
        (day, 84_615) for day in (0, 4, 5, 6)
    ]


def test_a_text_in_shift_jis_is_named_as_such():
    [problem] = boards.problems((TILES + scene("a", text="表示")).encode("cp932"))
    assert problem.message == "is not UTF-8"
