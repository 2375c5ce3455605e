"""A real kernel under QEMU's software emulation, with no network. It sees the host's files."""

import json
import re
import shlex
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from lvsvc.apps.private_bus import running
from support.trees import compile_tree
from support.waiting import PATIENCE_S

PROJECT = Path(__file__).parents[2]
INIT = PROJECT / "tests/kernel/image/init"
SHARE = "/run/share"

_PATIENCE_S = 5 * PATIENCE_S
_ADD_USERS = "groupadd -r lvsvc; useradd -r -g lvsvc lvsvc"


class Guest:
    def __init__(self, image, tree, arguments="", boot=""):
        self.image = image
        self._stack = ExitStack()
        self.share = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="lvsvc-")))
        (self.share / "tree.dtb").write_bytes(compile_tree(tree))
        (self.share / "boot.sh").write_text(f"{_reach_the_project()}\n{boot}\n")
        # QEMU puts the tree right behind the image, where the decompressor would overwrite it.
        (self.share / "bzImage").write_bytes((image / "bzImage").read_bytes() + bytes(1 << 20))
        self._arguments = arguments
        self._commands = 0

    def __enter__(self):
        listener = self._stack.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(str(self.share / "serial"))
        listener.listen()
        listener.settimeout(_PATIENCE_S)
        root = "root=host rootfstype=9p rootflags=trans=virtio,cache=loose,msize=512000"
        command = f"""qemu-system-x86_64 -accel tcg -m 768
            -nodefaults -nic none -display none -no-reboot
            -serial file:{self.share}/console -serial unix:{self.share}/serial
            -virtfs local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap
            -virtfs local,path={self.share},mount_tag=share,security_model=none
            -dtb {self.share}/tree.dtb""".split()
        append = f"console=ttyS0 quiet panic=-1 reboot=t ro {root} init={INIT} {self._arguments}"
        command += ["-kernel", str(self.share / "bzImage"), "-append", append]
        errors = self._stack.enter_context((self.share / "console").open("a"))
        try:
            self._stack.enter_context(running(command, stdin=subprocess.DEVNULL, stderr=errors))
            connection = self._stack.enter_context(listener.accept()[0])
            connection.settimeout(_PATIENCE_S)
            self._serial = self._stack.enter_context(connection.makefile("rw"))
            assert self._serial.readline() == "ready\n", (self.share / "console").read_text()
        except BaseException:
            self._stack.close()
            raise
        return self

    def __exit__(self, *exception):
        self._stack.close()

    def attempt(self, script):
        """Returns the exit status and the output."""
        self._commands += 1
        (self.share / f"{self._commands}.sh").write_text(script)
        print(self._commands, file=self._serial, flush=True)
        status = self._serial.readline()
        assert status, (self.share / "console").read_text()
        return int(status), (self.share / f"{self._commands}.out").read_text(errors="replace")

    def run(self, script):
        status, output = self.attempt(f"set -e\n{script}")
        assert status == 0, f"{script}\n{output}"
        return output

    def write(self, path, content):
        (self.share / "upload").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        self.run(f"install -D -m 644 {SHARE}/upload {shlex.quote(path)}")

    def python(self, source):
        self.write("/run/script.py", source)
        return self.run(f"{shlex.quote(sys.executable)} /run/script.py")

    def call(self, path, member, *arguments, succeeds=True):
        words = [f"/io/lvsvc1{path}", *f"io.lvsvc1.{member}".rsplit(".", 1), *map(str, arguments)]
        status, output = self.attempt(f"busctl --timeout=200 call io.lvsvc1 {shlex.join(words)}")
        assert (status == 0) == succeeds, output
        return output

    def set_frame(self, path, levels, **options):
        self.call(path, "Output.SetFrame", "aya{sv}", len(levels), *levels, 0, **options)

    def get(self, path, member):
        """None if there is no such object."""
        words = " ".join(f"io.lvsvc1.{member}".rsplit(".", 1))
        command = f"busctl --json=short get-property io.lvsvc1 /io/lvsvc1{path} {words}"
        status, output = self.attempt(command)
        return None if status else json.loads(output)["data"]

    def start_udev(self):
        """With the shipped rules, and none of the host's."""
        self.run(f"""
            {_ADD_USERS}
            rm -f /lib/udev/rules.d/* /etc/udev/rules.d/*
            install -D -t /etc/udev/rules.d {shlex.quote(str(PROJECT))}/udev/*.rules
            /lib/systemd/systemd-udevd --daemon
            udevadm trigger --action=add -s 'spi*' -s 'i2c*' -s gpio -s platform
            udevadm settle --timeout=250""")

    def start_dbus(self):
        rules = ("user", "own", "send_destination", "receive_sender")
        policy = "".join(f'<allow {rule}="*"/>' for rule in rules)
        listen = "<listen>unix:path=/run/dbus/system_bus_socket</listen>"
        self.write(
            "/run/dbus/open.conf",
            f'<busconfig>{listen}<policy context="default">{policy}</policy></busconfig>',
        )
        self.run("dbus-daemon --fork --config-file=/run/dbus/open.conf")

    def start_service(self, flags="", user="lvsvc"):
        become = f"setpriv --reuid={user} --regid={user} --clear-groups"
        self.run(f"""
            {become} lvsvc serve {flags} >>/run/lvsvc.log 2>&1 &
            echo $! >/run/lvsvc.pid
            until busctl call io.lvsvc1 / org.freedesktop.DBus.Peer Ping >/dev/null 2>&1; do
                kill -0 $! || {{ cat /run/lvsvc.log; exit 1; }}
                sleep 0.5
            done""")

    def stop_service(self, signal="TERM"):
        self.run(f"""
            pid=$(cat /run/lvsvc.pid); kill -{signal} $pid
            while grep -qs '^State:.[^Z]' /proc/$pid/status; do sleep 0.1; done""")

    def open_files(self):
        return re.findall(r"-> (.*)", self.attempt("ls -l /proc/$(cat /run/lvsvc.pid)/fd")[1])


def _reach_the_project():
    """Let the guest's users reach the checkout and Python, wherever the host keeps them."""
    places = (PROJECT, Path(sys.prefix), Path(sys.base_prefix).resolve())
    folders = {str(folder) for place in places for folder in (place, *place.parents)}
    command = shlex.quote(str(Path(sys.executable).with_name("lvsvc")))
    return f"chmod o+rx {shlex.join(sorted(folders))}; ln -sf {command} /usr/bin/lvsvc"
