import pytest

from lvsvc.light import to_srgb

RGB = ("red", "green", "blue")


def test_every_target_has_its_light(cabinet):
    client = cabinet.client
    client.set_leds({"rgb:status": bytes([255, 128, 0]), "amber:fault": bytes([1])})
    light = [65535, 32768, 0, 256]
    assert cabinet.call("/chips/lamp", "Output.GetLight") == client.get_light("lamp") == light
    assert client.get_light(["amber:fault", "rgb:status"]) == [256, 65535, 32768, 0]
    assert cabinet.call("", "Output.GetLight") == client.get_light()
    assert [bool(value) for value in client.get_light()] == [*map(bool, client.get_frame())]


@pytest.mark.parametrize(
    ("colors", "light", "seen"),
    [
        (RGB, [65535, 32768, 0], "ffbc00"),
        (RGB, [256, 1, 0], "0d0100"),
        (("amber",), [65535], "ffbf00"),
        (("white",), [14146], "808080"),
        ((*RGB, "white"), [65535, 0, 0, 65535], "ffbcbc"),
    ],
)
def test_light_as_the_eye_sees_it(colors, light, seen):
    assert to_srgb([colors, RGB], [*light, 0, 0, 0]) == [bytes.fromhex(seen), bytes(3)]


@pytest.mark.parametrize("size", [2, 4])
def test_light_that_does_not_fit_is_refused(size):
    with pytest.raises(ValueError, match=r"does not fit|shorter"):
        to_srgb([RGB], [0] * size)
