"""The mounted tree. tests/kernel compares it with the kernel's own."""

import errno
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from support.boards import CABINET, bus, lv, ncp
from support.daemon import lvsvc
from support.waiting import wait_for

pytestmark = pytest.mark.skipif(not os.access("/dev/fuse", os.W_OK), reason="needs /dev/fuse")
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


@pytest.fixture
def cabinet(serve):
    return serve(CABINET, "--runtime-dir", "{}")


def refusal(path, text):
    with pytest.raises(OSError, match="Errno") as caught:
        path.write_text(text)
    return caught.value.errno


def test_echo_lights_the_led(cabinet):
    status = cabinet.nodes / "rgb:status"
    subprocess.run(f"echo 128 > {status}/brightness", shell=True, check=True)
    assert cabinet.duties("lamp")[:3] == [128] * 3
    (status / "multi_intensity").write_text("255 128 1\n")
    assert cabinet.duties("lamp")[:3] == [128, 1, 64]
    assert (status / "multi_index").read_text() == "red green blue\n"
    assert sorted(os.listdir(cabinet.nodes / "amber:fault")) == [
        "brightness",
        "max_brightness",
        "trigger",
        "uevent",
    ]


def pattern_text(pairs):
    return " ".join(f"{n % 256} {1000 + n}" for n in range(pairs))


def bash(script, text, path):
    return subprocess.run(["bash", "-c", script, "-", text, path], capture_output=True).returncode


@pytest.mark.parametrize(
    "script",
    [
        'echo "$1" > "$2"',
        'echo "$1" >> "$2"',
        'printf %s "$1" > "$2"',
        'echo "$1" | dd obs=512 of="$2"',
    ],
)
def test_a_long_pattern_arrives_whole(cabinet, script):
    path = cabinet.nodes / "rgb:status/pattern"
    path.with_name("trigger").write_text("pattern")
    # The padding moves the cut through every part of a pair, and to the value's very end.
    texts = [pattern_text(500).rjust(size) for size in (*range(4300, 4310), 8191, 8192, 8193)]
    for text in *texts, pattern_text(1024), " ".join(["255 4294967295"] * 1024):
        path.write_text("1 2 3 4")
        assert bash(script, text, path) == 0
        assert path.read_text().split() == text.split()


def test_a_long_bad_value_fails_and_stores_nothing(cabinet):
    status = cabinet.nodes / "rgb:status"
    (status / "trigger").write_text("pattern")
    (status / "pattern").write_text("1 2 3 4")
    for name, text in (
        ("pattern", pattern_text(1025)),
        ("pattern", pattern_text(600) + " x y"),
        ("pattern", "5 6 7 8 " * 10_000),
        ("repeat", "7".zfill(4096) + "x"),
        ("multi_intensity", "1 2 3".rjust(4096) + " 4 5 6"),
    ):
        before = (status / name).read_text()
        assert bash('echo "$1" > "$2"', text, status / name) != 0
        assert (status / name).read_text() == before
    assert refusal(status / "pattern", "x" * 4096) == errno.EINVAL


def test_short_writes_to_one_descriptor_are_each_a_value(cabinet):
    with (cabinet.nodes / "amber:fault/brightness").open("wb", buffering=0) as file:
        for text, level in (b"1", 1), (b"2", 2), (b"\n", 2), (b"3\n", 3):
            file.write(text)
            assert cabinet.duties("lamp")[23] == level


def test_one_state_with_dbus(cabinet):
    status, client = cabinet.nodes / "rgb:status", cabinet.client
    client.set("rgb:status", (100, 50, 0))
    client.set("rgb:status", "blue", layer="alarm")
    assert [(status / name).read_text() for name in ("brightness", "multi_intensity")] == [
        "100\n",
        "255 128 0\n",
    ]
    (status / "brightness").write_text("200")
    assert cabinet.duties("lamp")[:3] == [0, 256, 0]
    client.release("alarm")
    assert client.get_frame("rgb:status") == bytes([200, 100, 0])
    client.set_trigger("rgb:status", "timer", delay_on=9)
    assert (status / "delay_on").read_text() == "9\n"
    (status / "trigger").write_text("heartbeat")
    assert client.triggers()["rgb:status"].name == "heartbeat"
    assert not (status / "delay_on").exists()


def test_a_new_colour_keeps_a_time_out(cabinet):
    cabinet.client.set("rgb:status", "red", timeout_ms=300)
    (cabinet.nodes / "rgb:status/multi_intensity").write_text("0 255 0")
    wait_for(lambda: cabinet.duties("lamp")[:3] == [0] * 3)


def test_the_flash(serve):
    daemon = serve(
        bus("front", "i2c") + ncp(flash_max_ms=10_000, flash_rest_ms=600_000), "--runtime-dir", "{}"
    )
    flash = daemon.nodes / "panel:white:flash"
    for text, expected in ("99999999", "50000\n"), ("0", "1000\n"), ("30600", "31000\n"):
        (flash / "flash_brightness").write_text(text)
        assert (flash / "flash_brightness").read_text() == expected
    (flash / "flash_strobe").write_text("1")
    assert (daemon.currents("panel")[4], (flash / "flash_strobe").read_text()) == (31_000, "1\n")
    (flash / "flash_strobe").write_text("0")
    assert (daemon.currents("panel")[4], (flash / "flash_strobe").read_text()) == (0, "0\n")
    assert refusal(flash / "flash_strobe", "1") == errno.EBUSY


def test_a_failing_bus_is_kept_from_the_writer(cabinet):
    cabinet.call("", "Simulator.SetBusFault", "ss", "front", "failing")
    (cabinet.nodes / "amber:fault/brightness").write_text("7")
    assert refusal(cabinet.nodes / "panel:white:flash/flash_strobe", "1") == errno.EIO
    cabinet.call("", "Simulator.SetBusFault", "ss", "front", "none")
    wait_for(lambda: cabinet.duties("lamp")[23] == 7)


def test_folders_follow_a_reload(cabinet):
    with (cabinet.nodes / "rgb:status/brightness").open("wb", buffering=0) as stale:
        cabinet.config.write_text(bus() + lv("new"))
        cabinet.client.reload()
        assert sorted(os.listdir(cabinet.nodes)) == [f"new:rgb:indicator-{n}" for n in range(1, 9)]
        with pytest.raises(OSError, match="No such device"):
            stale.write(b"1")


def test_a_stuck_reader_stalls_neither_a_bus_nor_the_stop(cabinet):
    reader = os.open(cabinet.nodes / "rgb:status/trigger", os.O_RDONLY)
    assert os.read(reader, 3) == b"[no"
    cabinet.client.set("lamp", 4)
    assert cabinet.duties("lamp")[0] == 4
    assert cabinet.stop() == 0
    with suppress(OSError):
        os.close(reader)
    assert os.listdir(cabinet.nodes) == []


def test_a_mount_left_by_a_crash_is_cleaned_up(cabinet):
    cabinet.stop(signal.SIGKILL)
    with pytest.raises(OSError, match="not connected"):
        os.listdir(cabinet.nodes)
    cabinet.start()
    (cabinet.nodes / "amber:fault/brightness").write_text("7")
    assert cabinet.duties("lamp")[23] == 7


@needs_root
def test_everyone_may_read_and_the_group_may_write(cabinet):
    cabinet.folder.chmod(0o755)
    node = cabinet.nodes / "amber:fault/brightness"

    def succeeds(command, group):
        return not subprocess.run(
            command, shell=True, user=65534, group=group, extra_groups=[]
        ).returncode

    assert succeeds(f"cat {node}", 65534)
    assert not succeeds(f"echo 1 > {node}", 65534)
    assert succeeds(f"echo 2 > {node}", os.getegid())
    assert cabinet.duties("lamp")[23] == 2


@needs_root
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"env": {"FUSE_LIBRARY_PATH": "/nonexistent/libfuse.so"}}, "libfuse cannot be loaded"),
        (
            {"prefix": ["unshare", "-m", "sh", "-ec", 'mount -t tmpfs x /dev; exec "$@"', "-"]},
            "/dev/fuse",
        ),
    ],
)
def test_without_fuse_the_service_runs_on(serve, options, words):
    daemon = serve(bus() + lv(), "--runtime-dir", "{}", **options)
    daemon.client.set("tile", 1)
    assert daemon.duties("tile") == [1] * 24
    [line] = [line for line in daemon.log.splitlines() if "no LED nodes" in line]
    assert words in line


def in_sysfs(daemon, *command):
    """With the tree where /sys/class/leds is."""
    script = f"""mount -t tmpfs x /sys/class; mkdir /sys/class/leds
        mount --bind {daemon.nodes} /sys/class/leds; exec "$@" """
    return subprocess.check_output(["unshare", "-m", "sh", "-ec", script, "-", *command], text=True)


@needs_root
def test_brightnessctl(cabinet):
    in_sysfs(cabinet, "brightnessctl", "-d", "amber:fault", "set", "40%")
    assert cabinet.duties("lamp")[23] == 102
    assert "amber:fault,leds,102,40%,255" in in_sysfs(cabinet, "brightnessctl", "-lm")


@needs_root
def test_python_periphery(cabinet):
    script = "import periphery; led = periphery.LED('amber:fault')\n"
    script += "for value in True, 9: led.write(value); print(led.read())"
    assert in_sysfs(cabinet, sys.executable, "-c", script).split() == ["255", "9"]
    assert cabinet.duties("lamp")[23] == 9


@needs_root
def test_root_can_mount_for_the_service_but_follows_no_link(serve, tmp_path):
    daemon = serve(CABINET, "--runtime-dir", "{}", "--nodes=handed")
    mount = ("mount", "--runtime-dir", daemon.folder)
    daemon.nodes.rmdir()
    daemon.nodes.symlink_to(tmp_path)
    assert "Not a directory" in lvsvc(*mount).stderr
    daemon.nodes.unlink()
    daemon.nodes.mkdir()
    assert lvsvc(*mount).stderr == ""
    (daemon.nodes / "amber:fault/brightness").write_text("7")
    assert daemon.duties("lamp")[23] == 7
    lvsvc(*mount, "--remove")
    assert os.listdir(daemon.nodes) == []


@pytest.mark.parametrize("machine", ["armv7l", "aarch64", "x86_64"])
def test_a_files_status_does_not_depend_on_the_kernels_architecture(serve, tmp_path, machine):
    # A 32-bit system on a 64-bit kernel is told the kernel's, by which mfusepy picks its layout.
    (tmp_path / "sitecustomize.py").write_text(
        f"import platform; platform.machine = lambda: {machine!r}"
    )
    started_ns = time.time_ns()
    nodes = serve(CABINET, "--runtime-dir", "{}", env={"PYTHONPATH": str(tmp_path)}).nodes
    assert all(each.is_dir() for each in os.scandir(nodes))
    status = (nodes / "amber:fault/brightness").stat()
    assert (status.st_mode, status.st_nlink, status.st_size) == (0o100664, 1, 4096)
    assert started_ns <= status.st_mtime_ns <= time.time_ns()
