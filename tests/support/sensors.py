"""Folders that stand in for the kernel's sensors."""

import os

from support.boards import lv

CURVE = [[1, 20], [100, 120], [10000, 255]]


class FakeSensor:
    def __init__(self, folder, file, per_unit):
        self.folder, self._file, self._per_unit = folder, folder / file, per_unit
        self._pipe = folder / "pipe"
        self.name = str(folder)

    def set(self, value):
        self.folder.mkdir(exist_ok=True)
        draft = self.folder / "draft"
        draft.write_text(value if isinstance(value, str) else f"{value * self._per_unit}\n")
        draft.replace(self._file)
        return self

    def remove(self):
        self._file.unlink()

    def hang(self):
        """Nobody writes to this pipe, so opening it never ends."""
        self.folder.mkdir(exist_ok=True)
        os.mkfifo(self._pipe)
        os.link(self._pipe, draft := self.folder / "draft")
        draft.replace(self._file)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        """Ends the reads that hang, so that no thread is left for other tests."""
        if self._pipe.exists():
            self._file.unlink(missing_ok=True)
            os.close(os.open(self._pipe, os.O_RDWR))


def light_in(folder):
    return FakeSensor(folder / "light", "in_illuminance_input", 1)


def air_in(folder):
    return FakeSensor(folder / "air", "temp1_input", 1000)


def daylight(sensor, curve=CURVE):
    return f'[daylight]\nsensor = "{sensor}"\nbrightness-by-lux = {curve}\n'


def hot_chip(sensor, name="hot", **keys):
    """All on, it would dissipate 2.33 W. It may 1.25 W up to 25 °C, and 0.8 W at its ambient-c."""
    heat = {"output_drop_v": 3, "ambient_c": 70, "ambient_sensor": sensor}
    return lv(name, **{"model": "lv5239", "iref_ohms": 30_000, "address": 1} | heat | keys)


def hot_duty(celsius):
    """The duty of hot_chip() with all LEDs on."""
    allowed_w = 1.25 * min(1, (150 - celsius) / 125)
    return int(256 * allowed_w / (24 * 0.0324 * 3))
