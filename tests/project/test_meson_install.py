import os
import subprocess

from lvsvc.cli.arguments import commands_of, make_parser
from support.image import install


def files(root):
    found = (
        path for path in root.rglob("*") if path.is_file() and "site-packages" not in path.parts
    )
    return {str(path.relative_to(root)) for path in found}


def test_it_gives_the_whole_service(tmp_path, project):
    root = install(tmp_path, "-Doverlays=enabled")
    assert files(root) >= {
        "usr/bin/lvsvc",
        "usr/lib/modules-load.d/lvsvc.conf",
        "usr/lib/systemd/system/lvsvc.service",
        "usr/lib/sysusers.d/lvsvc.conf",
        "usr/lib/udev/rules.d/99-lvsvc.rules",
        "usr/share/bash-completion/completions/lvsvc",
        "usr/share/dbus-1/system.d/io.lvsvc1.conf",
        "usr/share/dbus-1/system-services/io.lvsvc1.service",
        *(f"usr/share/dbus-1/interfaces/{path.name}" for path in project.glob("dbus/*.xml")),
        *(f"usr/share/lvsvc/overlays/{path.stem}.dtbo" for path in project.glob("dts/overlays/*")),
    }
    manual = (root / "usr/share/man/man1/lvsvc.1").read_text()
    assert all(f".SS {name}\n" in manual for name in commands_of(make_parser()))
    env = {**os.environ, "PYTHONPATH": str(next(root.rglob("site-packages")))}
    command = [root / "usr/bin/lvsvc", "check", "--config", project / "examples/i2c.toml"]
    assert "The board is valid" in subprocess.check_output(command, env=env, text=True)
    # Buildroot does this, and so does systemd at an image's first boot.
    subprocess.run(["systemctl", f"--root={root}", "preset-all"], check=True)
    assert (root / "usr/lib/systemd/system/lvsvc-web.service").exists()
    assert os.listdir(root / "etc/systemd/system/multi-user.target.wants") == ["lvsvc.service"]


def test_without_systemd_and_nodes(tmp_path):
    root = install(tmp_path, "-Dsystemd=false", "-Dnodes=false", "-Dinit-script=S50lvsvc")
    assert not any("systemd" in name for name in files(root))
    assert "--nodes=off" in (root / "etc/init.d/S50lvsvc").read_text()
    subprocess.run(["sh", "-n", root / "etc/init.d/S50lvsvc"], check=True)
