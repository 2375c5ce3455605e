import os
import pty
import re
import select
import signal
import subprocess
from pathlib import Path

from lvsvc.apps.private_bus import running
from support.daemon import LVSVC, lvsvc
from support.waiting import wait_for


def test_piped_it_prints_a_few_plain_frames(tmp_path):
    result = lvsvc("demo", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.count("sign: 32 LV52511MNZ") == 3
    assert ". @ @ @ @ . . . @ . . . @ @ @ @ ." in result.stdout
    assert "\x1b" not in result.stdout


def test_on_a_terminal_its_busctl_line_works_and_ctrl_c_cleans_up(stack):
    ours, theirs = pty.openpty()
    stack.callback(os.close, ours)
    stack.callback(os.close, theirs)
    env = {**os.environ, "TERM": "xterm", "NO_COLOR": "", "LINES": "40"}
    demo = stack.enter_context(running([*LVSVC, "demo"], stdout=theirs, env=env))
    seen = bytearray()

    def shows(pattern):
        while select.select([ours], [], [], 0)[0]:
            seen.extend(os.read(ours, 1 << 16))
        return re.search(pattern, seen.decode(errors="replace"))

    line = wait_for(lambda: shows(r"(busctl --address=unix:path=(\S+) .*)\r"))
    subprocess.run(line[1], shell=True, check=True)
    wait_for(lambda: shows(r"rgb:status \x1b\[38;2;255;128;0m"))
    subprocess.run(shows(r"echo heartbeat > \S+")[0], shell=True, check=True)
    alarm = shows(r"busctl .* alarm 0")
    seen.clear()
    wait_for(lambda: shows(r"rgb:status \x1b\[38;2;40;40;40m"))
    subprocess.run(alarm[0], shell=True, check=True)
    wait_for(lambda: shows(r"\x1b\[38;2;255;0;0m"))
    demo.send_signal(signal.SIGINT)
    wait_for(lambda: shows(r"\x1b\[\?25h") and demo.poll() is not None)
    assert demo.returncode == 0
    assert not Path(line[2]).parent.exists()
