"""The real service with sensors in folders, at its real pace."""

import json
import signal

from support.boards import bus, lv
from support.sensors import daylight, hot_chip, hot_duty
from support.waiting import wait_for

ON = {"default_state": "on"}


def test_from_the_start_through_a_crash_with_sensors_that_hang(serve, light, air):
    board = bus() + lv(**ON) + hot_chip(air.set(50.5).name, **ON) + daylight(light.set(100).name)
    daemon = serve(board, "--runtime-dir={}", "--nodes=off")

    def duties():
        return daemon.duties("tile")[0], daemon.duties("hot")[0]

    wait_for(lambda: duties() == (120, hot_duty(50.5)))
    assert daemon.get("", "Manager.Daylight") == 120
    rows = [[light.name, "lux", 100_000, ""], [air.name, "°C", 50_500, ""]]
    assert daemon.get("", "Manager.Sensors") == rows

    light.hang()
    air.hang()
    daemon.call("", "Manager.Reload")
    daemon.stop(signal.SIGKILL)
    assert daemon.start().duties("tile")[0] == 120
    assert daemon.stop() == 0


def test_a_reload_brings_the_first_sensor_and_loads_their_code(serve, light):
    daemon = serve(bus() + lv(**ON), env={"PYTHONPROFILEIMPORTTIME": "1"}, quiet=True)
    assert (daemon.get("", "Manager.Daylight"), daemon.get("", "Manager.Sensors")) == (255, [])
    assert "lvsvc.sensors" not in daemon.log
    light.set(1)
    daemon.config.write_text(bus() + lv(**ON) + daylight(light.name, [[1, 240], [2, 255]]))
    daemon.call("", "Manager.Reload")
    wait_for(lambda: daemon.duties("tile")[0] == 240)
    assert "lvsvc.sensors" in daemon.log


def test_list_and_doctor_show_a_reading_and_name_a_missing_sensor(serve, light):
    daemon = serve(bus() + lv() + hot_chip("no-such-chip") + daylight(light.set(100).name))
    wait_for(lambda: daemon.client.get_daylight() == 120 and "no-such-chip" in daemon.log)
    missing = "there is none with this name or label"
    listed = json.loads(daemon.cli("list", "--json").stdout)
    assert (listed["daylight"], listed["sensors"]) == (
        120,
        [
            {"name": light.name, "unit": "lux", "reading": 100, "error": ""},
            {"name": "no-such-chip", "unit": "°C", "reading": None, "error": missing},
        ],
    )
    table = daemon.cli("list").stdout
    assert all(words in table for words in ("100 lux", "120 of 255", missing))

    report = daemon.cli("doctor", "--json", "--config", daemon.config).stdout
    findings = {each["subject"]: each for each in json.loads(report)}
    assert findings[f"light sensor {light.name}"]["status"] == "ok"
    assert findings["temperature sensor no-such-chip"]["status"] == "problem"
    assert daemon.log.count("no-such-chip") == 1
