"""Finding and reading sensors, in a folder that is laid out like /sys."""

import shutil

import pytest

from lvsvc.sensors import sysfs
from lvsvc.sensors.quantities import LIGHT, TEMPERATURE, SensorId
from lvsvc.sensors.sysfs import Reader, SensorError

IIO, HWMON, THERMAL = "bus/iio/devices", "class/hwmon", "class/thermal"
DEVICES = {
    (IIO, "1-0010/iio:device0"): "name=veml7700 in_illuminance_input=12.5 in_illuminance_raw=9",
    (IIO, "1-0011/iio:device1"): """name=both label=roof in_illuminance0_raw=100
        in_illuminance0_offset=4 in_illuminance_offset=9 in_illuminance_scale=0.25
        in_temp_raw=3200 in_temp_scale=7.8125""",
    (IIO, "1-0012/iio:device2"): """name=mlx in_temp_object_raw=1 in_temp_ambient_raw=15000
        in_temp_offset=-13657.5 in_temp_scale=20""",
    (HWMON, "1-0048/hwmon/hwmon0"): "name=lm75 temp1_input=-5500",
    (HWMON, "1-0049/hwmon/hwmon1"): "name=lm75 label=Cabinet temp1_input=41000",
    (HWMON, "1-004c/hwmon/hwmon2"): """name=multi temp10_input=10000 temp2_input=2000
        temp3_input=3000 temp3_label=air temp4_input=0 temp4_label=open temp4_fault=1""",
    (HWMON, "zone/hwmon3"): "name=acpitz temp1_input=1000",
    (THERMAL, "thermal_zone0"): "type=acpitz temp=33000",
}


def add(root, kind, place, files):
    (folder := root / "devices" / place).mkdir(parents=True)
    for name, text in (each.split("=") for each in files.split()):
        (folder / name).write_text(f"{text}\n")
    (link := root / kind / folder.name).parent.mkdir(parents=True, exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(folder)


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.setattr(sysfs, "SYSFS", tmp_path)
    monkeypatch.setattr(sysfs, "LONGEST_READ_S", 1e6)
    for where, files in DEVICES.items():
        add(tmp_path, *where, files)
    return lambda quantity, name: Reader(SensorId(quantity, name.format(tmp_path)))


@pytest.mark.parametrize(
    ("name", "lux"),
    [("veml7700", 12.5), ("VEML7700", 12.5), ("roof", 26), ("{}/devices/1-0011", 26)],
)
def test_light(reader, name, lux):
    assert reader(LIGHT, name).read() == lux


@pytest.mark.parametrize(
    ("name", "celsius"),
    [
        *{"both": 25, "mlx": 26.85, "cabinet": 41, "multi": 2, "air": 3, "acpitz": 33}.items(),
        ("{}/class/hwmon/hwmon0", -5.5),
        ("{}/devices/1-0048", -5.5),
        ("{}/class/hwmon/hwmon2/temp10_input", 10),
    ],
)
def test_temperature(reader, name, celsius):
    assert reader(TEMPERATURE, name).read() == pytest.approx(celsius)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("lm76", "none with this name"),
        ("veml7700", "none with this name"),
        ("lm75", "several .*1-0048/hwmon/hwmon0 and .*1-0049"),
        ("open", "reports a fault"),
        ("{}/nothing", "No such file"),
        ("{}/class/hwmon/hwmon0/name", "Not a directory"),
        ("{}/devices/1-0010", "no reading of temperature"),
    ],
)
def test_why_there_is_no_reading(reader, name, words):
    with pytest.raises(SensorError, match=words):
        reader(TEMPERATURE, name).read()


@pytest.mark.parametrize("text", [b"", b"nan", b"inf", b"-1", b"200001", b"\xff\0"], ids=repr)
def test_an_absurd_reading(reader, tmp_path, text):
    (tmp_path / IIO / "iio:device0/in_illuminance_input").write_bytes(text)
    with pytest.raises(SensorError, match=r"no number|outside 0 to 200000"):
        reader(LIGHT, "veml7700").read()


def test_a_reading_that_comes_late_is_not_used(reader, monkeypatch):
    monkeypatch.setattr(sysfs, "LONGEST_READ_S", 0)
    with pytest.raises(SensorError, match="does not answer"):
        reader(LIGHT, "roof").read()


def test_another_device_that_gets_its_number_is_not_taken_for_it(reader, tmp_path):
    cabinet = reader(TEMPERATURE, "cabinet")
    assert cabinet.read() == 41
    shutil.rmtree(tmp_path / "devices/1-0049")
    add(tmp_path, HWMON, "disk/hwmon1", "name=nvme temp1_input=7000")
    add(tmp_path, HWMON, "1-0049/hwmon/hwmon4", "name=lm75 label=cabinet temp1_input=42000")
    with pytest.raises(SensorError, match="No such file"):
        cabinet.read()
    assert cabinet.read() == 42
