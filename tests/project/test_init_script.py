"""The init script in a folder of its own, with stand-ins for the programs that it runs."""

import os
import re
import shutil
import subprocess

import pytest

from support.waiting import wait_for


class Script:
    def __init__(self, template, root):
        self.root = root
        for folder in "bin", "etc/default", "run", "var/run":
            (root / folder).mkdir(parents=True)
        text = template.replace("@command@", "false").replace("@if_nodes@", "#")
        (root / "init").write_text(re.sub(r"(?<=[ =])/(etc|run|var)/", rf"{root}/\1/", text))
        self.stand_in("modprobe", "")
        self.stand_in("chown", 'ls "$2" >/dev/null')
        self.stand_in("setsid", f'[ "$1" = logger ] || echo "$STATE_DIRECTORY" >{root}/started')

    def stand_in(self, name, body):
        path = self.root / "bin" / name
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)

    def run(self, action):
        """Returns the status and all that was printed."""
        env = {"PATH": f"{self.root}/bin:{os.environ['PATH']}"}
        command = ["sh", self.root / "init", action]
        done = subprocess.run(command, env=env, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    def state_folder_of_the_service(self):
        started = self.root / "started"
        wait_for(lambda: started.exists() and started.read_text())
        return started.read_text().strip()


@pytest.fixture
def script(project, tmp_path):
    return Script((project / "service/init.in").read_text(), tmp_path)


def test_it_starts_quietly_where_the_state_folder_cannot_be_made(script, tmp_path):
    # A file in the way stops root too, as a read-only file system does.
    (tmp_path / "var/lib").touch()
    assert script.run("start") == (0, "")
    assert script.state_folder_of_the_service() == f"{tmp_path}/var/lib/lvsvc"
    assert (tmp_path / "run/lvsvc").is_dir()


def test_the_state_folder_can_be_moved(script, tmp_path):
    (tmp_path / "etc/default/lvsvc").write_text(f"STATE_DIRECTORY={tmp_path}/data/leds\n")
    assert script.run("start") == (0, "")
    assert script.state_folder_of_the_service() == f"{tmp_path}/data/leds"
    assert (tmp_path / "data/leds").is_dir()


def test_stop_is_quiet_if_the_service_ends_just_before_the_signal(script, tmp_path):
    # Linux gives no process this number.
    pid = 2**22 + 1
    for name in "lvsvc.pid", "lvsvc-supervisor.pid":
        (tmp_path / "var/run" / name).write_text(f"{pid}\n")
    # The second look for a process still finds it. Then both are gone, with their files.
    script.stand_in(
        "grep",
        f"""case "$*" in *State*) ;; *) exec {shutil.which("grep")} "$@" ;; esac
        [ -e {tmp_path}/looked ] && rm {tmp_path}/var/run/*.pid
        touch {tmp_path}/looked""",
    )
    script.stand_in("sleep", "")
    assert script.run("stop") == (0, "")


def test_stop_asks_a_slow_service_only_once(script, tmp_path):
    signals = tmp_path / "signals"
    slow = f"trap 'echo TERM >>{signals}' TERM; echo ready; while :; do sleep 0.01; done"
    with subprocess.Popen(["sh", "-c", slow], stdout=subprocess.PIPE) as service:
        try:
            service.stdout.readline()
            for name in "lvsvc.pid", "lvsvc-supervisor.pid":
                (tmp_path / "var/run" / name).write_text(f"{service.pid}\n")
            sleep = shutil.which("sleep")
            script.stand_in("sleep", f"until [ -s {signals} ]; do {sleep} 0.01; done; {sleep} 0.05")
            assert script.run("stop") == (0, "")
            assert service.wait(timeout=10) == -9
        finally:
            service.kill()
    assert signals.read_text() == "TERM\n"
