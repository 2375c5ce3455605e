"""The installed service under real systemd, and under its init script: one boot each."""

import json
import re
import sys

import pytest

from lvsvc.sim.simulator import Simulator
from support import boards, rig, trace
from support.guest import INIT, Guest
from support.image import install
from support.real_sensors import THERMAL_ZONE, RealSensors
from support.sensors import daylight
from support.trace import Pins, Trace
from support.trees import chip, spi_bus
from support.waiting import PATIENCE_S, wait_for

pytestmark = [pytest.mark.kernel, pytest.mark.timeout(1200)]

LONG_S = 4 * PATIENCE_S
SPI, RESET = Pins(0, 1), 3
QUIET = "onnn,refresh-ms = <0>;"
SIGN = f'label = "sign"; spi-max-frequency = <1000000>; reset-gpios = <&pins {RESET} 1>; {QUIET}'
PANEL = f"{QUIET} flash-max-timeout-us = <10000000>; onnn,flash-rest-ms = <0>;"
TREE = rig.tree(
    rig.spi("spi0", SPI, spi_bus(SIGN + chip(label="tile"))),
    rig.i2c("i2c0", 8, chip(0x39, PANEL, "ncp5608", "panel")),
    THERMAL_ZONE,
    aliases="spi0 = &spi0; i2c0 = &i2c0;",
)
MEMBER = "setpriv --reuid=nobody --regid=nogroup --groups=lvsvc"
STRANGER = "setpriv --reuid=nobody --regid=nogroup --clear-groups"
SET_TILE = (
    "busctl call io.lvsvc1 /io/lvsvc1/chips/tile io.lvsvc1.Output SetFrame aya{sv} 24"
    + " 9" * 24
    + " 0"
)
LIST_SCENES = "busctl call io.lvsvc1 /io/lvsvc1 io.lvsvc1.Manager ListScenes"
NODE = "/run/lvsvc/leds/tile:rgb:indicator-1/brightness"
HEAT = {"output_drop_v": 8, "ambient_c": 60}
WITH_SENSORS = (
    boards.table("chip", "tile", **HEAT, ambient_sensor="lm75")
    + boards.table("chip", "panel", **HEAT, ambient_sensor="tmp117")
    + boards.lv("more", address=1, **HEAT, ambient_sensor="case-thermal")
    + daylight("vcnl4000", [[12, 150], [120, 255]])
)

# Only udev and D-Bus start; nothing of the host's own configuration does. Its Python may be in a
# home folder, which the unit hides, and under emulation that Python is slow to answer.
SYSTEMD = """
rm -rf /etc/systemd/system /etc/fstab /lib/systemd/system/*.wants /lib/systemd/system-generators
rm -f /lib/udev/rules.d/* /etc/udev/rules.d/* /.dockerenv
echo 'SUBSYSTEM=="gpio|i2c-dev", GROUP="dialout", MODE="0660"' >/etc/udev/rules.d/99-com.rules
cp -r {root}/usr /
mkdir -p /etc/systemd/system/lvsvc.service.d; cd /etc/systemd/system
printf '%s\\n' [Service] ProtectHome=read-only PrivateTmp=no TimeoutSec=300 \\
    >lvsvc.service.d/test.conf
cp -r lvsvc.service.d lvsvc-bridge@.service.d
echo [Unit] >test.target
printf 'Wants=%s.service\\n' systemd-udevd systemd-journald dbus commands >>test.target
printf '[Service]\\nExecStart={init} serve\\n' >commands.service
echo 0123456789abcdef0123456789abcdef >/etc/machine-id
/bin/systemd-sysusers /usr/lib/sysusers.d/lvsvc.conf
exec /lib/systemd/systemd --unit=test.target
"""


def assert_shared(guest):
    """The group dialout stands in for a distribution's gpio and i2c."""
    for node in "/dev/gpiochip0", "/dev/i2c-0":
        for user in MEMBER, MEMBER.replace("lvsvc", "dialout"):
            guest.run(f"{user} sh -c ': <>{node}'")
        assert "denied" in guest.attempt(f"{STRANGER} sh -c ': <{node}'")[1]
    assert "denied" in guest.attempt(f"{MEMBER} sh -c ': </dev/gpiochip1'")[1]


class Sign:
    """The chips behind the guest's pins."""

    def __init__(self, guest):
        self.guest = guest
        self._sim = Simulator()
        self._sim.wire_up(
            boards.load(boards.bus() + boards.lv() + boards.bus("front", "i2c") + boards.ncp())
        )
        self._levels = dict.fromkeys(SPI, 0)
        self.pulses, self.seen = 0, set()
        self._sim.buses["sign"].on_store = lambda chip: self.seen.add(chip.outputs()[3].duty)

    def outputs(self, name):
        seen = Trace(self.guest)
        self.pulses += sum(not edge.level for edge in seen.of(RESET))
        seen.play(SPI, self._sim.buses["sign"], levels=self._levels)
        for address, data in seen.i2c_writes(0):
            self._sim.buses["front"].i2c_write(address, data)
        return self._sim.chips[name].outputs()

    def wait_for_nodes(self):
        self.guest.run(
            f"""timeout {3 * PATIENCE_S} sh -c 'until cat {NODE}; do sleep 1; done' 2>&-"""
        )

    def assert_the_guard_works(self, pid):
        wait_for(lambda: self.guest.get("/buses/sign", "Bus.State") == "online")
        strobe = (
            "busctl call io.lvsvc1 /io/lvsvc1/chips/panel io.lvsvc1.Flash Strobe uu 50000 3000000"
        )
        flashes = []
        self.outputs("panel")
        self._sim.buses["front"].on_store = lambda chip: flashes.append(chip.outputs()[4].microamps)
        self.guest.run(f"pid={pid}; {strobe}; kill -STOP $pid")
        wait_for(lambda: self.outputs("panel") and flashes == [50_000, 0])
        self.guest.run(f"kill -CONT {pid}")

    def assert_scenes_work(self, reload, restart):
        """A child makes a picture, which the schedule starts, and which outlives a restart."""
        guest = self.guest
        guest.run(f"""mkdir -p /etc/lvsvc; cd /etc/lvsvc; printf 'P3 1 1 255 51 51 51\\n' >gray.ppm
            printf '%s\\n' '[scene.gray]' 'file = "gray.ppm"' 'target = "tile"' \\
                '[schedule]' '"00:00" = "gray"' >board.toml
            chmod -R a+rX .; {reload}""")
        wait_for(lambda: {output.duty for output in self.outputs("tile")} == {51})
        self.seen.clear()
        guest.run(restart)
        # After a crash, three Python programs start one after another under emulation.
        wait_for(lambda: self.outputs("tile") and self.seen, patience_s=LONG_S)
        self.wait_for_nodes()
        wait_for(lambda: "running" in guest.attempt(f"{STRANGER} {LIST_SCENES}")[1])
        assert (self.outputs("tile")[3].duty, self.seen) == (51, {51})
        guest.run(f"rm /etc/lvsvc/board.toml; {reload}")
        wait_for(lambda: self.outputs("tile")[3].duty != 51)

    def assert_no_blink(self, restart):
        self.guest.run(f"{MEMBER} {SET_TILE}")
        self.outputs("tile")
        self.seen.clear()
        self.guest.run(restart)
        # After a crash, three Python programs start one after another under emulation.
        wait_for(lambda: self.outputs("tile") and self.seen, patience_s=LONG_S)
        self.wait_for_nodes()
        assert (self.outputs("tile")[3].duty, self.seen, self.pulses) == (9, {9}, 1)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    # It rebuilds at each import, which the sandbox forbids, and the service would restart for ever.
    assert "_lvsvc_editable_loader" not in sys.modules, "an editable install cannot run here"
    return install(tmp_path_factory.mktemp("image"), "-Dinit-script=S50lvsvc")


class TestUnderSystemd:
    @pytest.fixture(scope="class")
    @classmethod
    def sign(cls, kernel_image, root):
        with Guest(
            kernel_image, TREE, boot=f"rm /usr/bin/lvsvc\n{SYSTEMD.format(root=root, init=INIT)}"
        ) as guest:
            trace.start(guest)
            guest.run("udevadm trigger --action=add -s 'spi*' -s 'i2c*' -s gpio")
            # systemctl only asks; it is the udev event that starts the service.
            guest.run("""until systemctl -q is-active lvsvc; do
                    ! systemctl -q is-failed lvsvc || { journalctl -u lvsvc; exit 1; }; sleep 1
                done""")
            yield Sign(guest)

    @pytest.fixture(autouse=True)
    def _show_the_journal(self, sign):
        yield
        print(sign.guest.run("journalctl -o cat -n 30 -u lvsvc"))

    def test_from_the_udev_event_to_the_pins(self, sign):
        guest = sign.guest
        wait_for(lambda: guest.get("/buses/sign", "Bus.State") == "online")
        assert guest.run("stat -c %U /proc/$(systemctl show -P MainPID lvsvc)") == "lvsvc\n"
        assert "Access denied" in guest.attempt(f"{STRANGER} {SET_TILE}")[1]
        guest.run(f"{MEMBER} {SET_TILE}")
        assert (set(sign.outputs("tile")), sign.pulses) == ({(9, 25_778)}, 1)

    def test_the_distributions_group_keeps_its_nodes(self, sign):
        wait_for(lambda: sign.guest.get("/buses/i2c0", "Bus.State") == "online")
        for _ in range(2):
            assert_shared(sign.guest)
            sign.guest.run("udevadm trigger --settle -s gpio -s i2c-dev")

    def test_a_module_that_the_kernel_lacks_does_not_fail_the_boot(self, sign):
        """The guest has no index of modules, so both are missing."""
        loader = "/lib/systemd/systemd-modules-load /usr/lib/modules-load.d/lvsvc.conf"
        assert "uleds" in sign.guest.run(f"SYSTEMD_LOG_TARGET=console {loader}")

    def test_the_nodes_are_visible_outside_the_sandbox(self, sign):
        sign.guest.run(f"{MEMBER} sh -c 'echo 77 >{NODE}'")
        assert sign.guest.run(f"{STRANGER} cat {NODE}") == "77\n"
        assert sign.guest.attempt(f"{STRANGER} sh -c 'echo 1 >{NODE}'")[0] != 0
        assert sign.outputs("tile")[0].duty == 77

    @pytest.mark.parametrize("command", ["restart", "kill -s KILL"])
    def test_no_blink(self, sign, command):
        sign.assert_no_blink(f"systemctl {command} lvsvc")

    def test_a_scene_is_made_inside_the_sandbox(self, sign):
        sign.assert_scenes_work("systemctl reload lvsvc", "systemctl restart lvsvc")

    def test_real_sensor_drivers_are_followed_from_inside_the_sandbox(self, sign):
        def wait_for_duty(duty):
            wait_for(lambda: sign.outputs("tile")[3].duty == duty, patience_s=LONG_S)

        def wait_for_limit(celsius):
            allowed_w = 4.15 * (150 - celsius) / 125
            wait_for_duty(int(256 * allowed_w / (24 * 0.025778 * 8)))

        def readings():
            rows = guest.get("", "Manager.Sensors") or ()
            return {name: error or thousandths / 1000 for name, _, thousandths, error in rows}

        def verdicts(*names):
            findings = json.loads(guest.attempt("lvsvc doctor --json")[1])
            statuses = {each["subject"].split()[-1]: each["status"] for each in findings}
            return [statuses[name] for name in names]

        guest = sign.guest
        sign.outputs("tile")
        sensors = RealSensors(guest)
        sensors.set_lm75(52.5)
        sensors.set_tmp117(-10.25)
        sensors.set_zone(61)
        sensors.set_lux(120)
        guest.write("/etc/lvsvc/board.toml", WITH_SENSORS)
        guest.call("", "Manager.Reload")
        guest.set_frame("/chips/tile", [255] * 24)
        wait_for_limit(60)
        # On a busy host, even a good sensor can take longer than the doctor allows.
        wait_for(lambda: verdicts("lm75", "case-thermal") == ["problem", "ok"], patience_s=LONG_S)
        assert guest.run("journalctl --sync; journalctl -u lvsvc").count("sensor lm75: ") == 1

        sensors.plug("lm75", "tmp117", "vcnl4040")
        expected = {"vcnl4000": 120, "lm75": 52.5, "tmp117": -10.25, "case-thermal": 61}
        wait_for(lambda: readings() == expected, patience_s=LONG_S)
        wait_for_limit(52.5)

        sensors.set_tmp117(-256)  # what it reads before its first conversion
        sensors.unplug("lm75")
        wait_for_limit(60)
        sensors.set_lux(12)
        wait_for_duty(150)
        wait_for(lambda: "it reads -256" in str(readings()["tmp117"]))
        wait_for(lambda: "none with this name" in str(readings()["lm75"]))

        sign.seen.clear()
        guest.run("systemctl restart lvsvc")
        wait_for(lambda: sign.outputs("tile") and sign.seen, patience_s=LONG_S)
        assert sign.seen == {150}
        guest.run("rm /etc/lvsvc/board.toml")
        guest.call("", "Manager.Reload")
        wait_for_duty(256)

    def test_the_guard_ends_a_strobe_while_the_service_is_stopped(self, sign):
        sign.assert_the_guard_works("$(systemctl show -P MainPID lvsvc)")

    def test_a_crash_ends_the_flash_also_with_no_restart(self, sign):
        guest = sign.guest
        guest.run(
            "printf '[Service]\\nRestart=no\\n' >/etc/systemd/system/lvsvc.service.d/once.conf"
        )
        guest.run("systemctl daemon-reload; systemctl reload lvsvc")
        guest.call("/chips/panel", "Flash.Strobe", "uu", 50_000, 10_000_000)
        guest.run("systemctl kill -s KILL lvsvc")
        guest.run("until systemctl -q is-failed lvsvc; do sleep 0.5; done; test ! -e /run/lvsvc")
        assert sign.outputs("panel")[4].microamps == 0

    def test_the_bridge_unit_feeds_its_target(self, sign):
        send = "socket.socket(type=2).sendto(bytes.fromhex('41000001 00000000 0001 2a'), TO)"
        sign.guest.run("ip link set lo up; systemctl start lvsvc-bridge@tile")
        script = f"import socket\nTO = '127.0.0.1', 4048\n{send}"
        wait_for(lambda: sign.guest.python(script) or sign.outputs("tile")[0].duty == 42)
        sign.guest.run("systemctl stop lvsvc-bridge@tile")

    def test_a_call_starts_it_and_a_stop_darkens(self, sign):
        guest = sign.guest
        guest.run("systemctl stop lvsvc")
        wait_for(lambda: not guest.attempt(f"{MEMBER} {SET_TILE}")[0])
        findings = json.loads(guest.run("lvsvc doctor --json"))
        assert {finding["status"] for finding in findings} == {"ok"}
        guest.run("systemctl stop lvsvc")
        assert {output.duty for output in sign.outputs("tile")} == {0}
        assert "Traceback" not in guest.run("journalctl -u lvsvc")

    def test_the_manual_has_its_security_score(self, sign, project):
        command = "systemd-analyze security --offline=true /usr/lib/systemd/system/lvsvc.service"
        report = sign.guest.run(f"rm -r /etc/systemd/system/lvsvc.service.d; {command}")
        [score] = re.findall(r"level for lvsvc.service: ([\d.]+)", report)
        [stated] = re.findall(
            r"exposure of ([\d.]+\d)", (project / "docs/reliability.md").read_text()
        )
        assert float(score) == pytest.approx(float(stated), abs=0.3)


def test_the_init_script_with_busybox_and_no_udev(kernel_image, root):
    with Guest(kernel_image, TREE) as guest:
        sign, script = Sign(guest), "/etc/init.d/S50lvsvc"
        guest.run(f"""rm /usr/bin/lvsvc; cp -r {root}/usr {root}/etc /; useradd -rU lvsvc
            ln -sf /bin/busybox /usr/local/bin/start-stop-daemon
            chgrp dialout /dev/gpiochip* /dev/i2c-*; chmod 660 /dev/gpiochip* /dev/i2c-*
            printf '#!/bin/sh\\necho $2 >>/run/modules' >/usr/local/bin/modprobe
            chmod +x /usr/local/bin/modprobe""")
        guest.start_dbus()
        trace.start(guest)
        guest.run(f"{script} start")
        assert guest.run("cat /run/modules").split() == ["spidev", "i2c-dev", "uleds"]
        assert_shared(guest)
        sign.wait_for_nodes()
        for restart in f"{script} restart", "kill -9 $(cat /var/run/lvsvc.pid)":
            wait_for(lambda: guest.get("/buses/sign", "Bus.State") == "online")
            sign.assert_no_blink(restart)
        sign.assert_scenes_work(f"{script} reload", f"{script} restart")
        sign.assert_the_guard_works("$(cat /var/run/lvsvc.pid)")
        guest.run(f"{script} status; {script} stop; test ! -e /run/lvsvc")
        assert {output.duty for output in sign.outputs("tile")} == {0}
