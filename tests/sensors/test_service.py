"""The real service with sensors in folders, at its real pace."""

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
