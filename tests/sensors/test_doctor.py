from lvsvc.apps.doctor.sensor_checks import check_sensors
from lvsvc.client import SensorInfo
from lvsvc.sensors import sysfs
from support.boards import bus, load
from support.sensors import hot_chip


def examine(name, seen=()):
    [finding] = check_sensors(load(bus() + hot_chip(name)), seen)
    assert (finding.status, finding.subject) == ("problem", f"temperature sensor {name}")
    return finding


def test_a_sensor_that_hangs_does_not_hold_it_up(air, monkeypatch):
    monkeypatch.setattr(sysfs, "LONGEST_READ_S", 0.01)
    air.hang()
    assert "does not answer" in examine(air.name).message


def test_it_names_the_sensors_that_the_machine_has(air, tmp_path, monkeypatch):
    monkeypatch.setattr(sysfs, "LONGEST_READ_S", 600)
    monkeypatch.setattr(sysfs, "SYSFS", tmp_path)
    (air.set(20).folder / "name").write_text("tmp102\n")
    (tmp_path / "class/hwmon").mkdir(parents=True)
    (tmp_path / "class/hwmon/hwmon0").symlink_to(air.folder)
    assert "tmp102" in examine("lm75").fix


def test_a_sensor_that_only_the_service_cannot_read(air, monkeypatch):
    monkeypatch.setattr(sysfs, "LONGEST_READ_S", 600)
    seen = [SensorInfo(air.set(20).name, "°C", None, "Permission denied")]
    assert "the service says: Permission denied" in examine(air.name, seen).message
