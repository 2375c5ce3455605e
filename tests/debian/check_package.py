"""The life of the Debian package, in the root that scripts/test-deb has made for it.

The root has the dependencies, and the package as /srv/old.deb. It has no compiler and no network.
"""

import json
import os

import pytest
import zstandard
from PIL import Image

from lvsvc.sim.simulator import Simulator
from support import boards, stand_in
from support.debian_root import Root
from support.sequences import fseq
from support.waiting import wait_for

BOARD = (
    boards.bus("sign", "2-wire", device="/srv/nodes/sign", refresh_ms=200)
    + boards.lv("tile", bus="sign")
    + boards.bus("front", "i2c", device="/srv/nodes/front")
    + boards.ncp(flash_max_ms=10_000, flash_rest_ms=0)
)

SCENES = """
[group.strip]
leds = ["tile"]
height = 1

[scene.picture]
target = "strip"
file = "/srv/blue.png"

[scene.sequence]
target = "strip"
file = "/srv/steady.fseq"
"""

STAND_IN = """
[Service]
Environment=LD_PRELOAD=/usr/local/lib/stand_in.so
ReadWritePaths=/srv/nodes
"""

# The later release also changes one overlay that the user has edited, and one that they have not.
MAKE_UPGRADE = """
dpkg-deb --raw-extract /srv/old.deb /srv/new
sed -i 's/^Version: .*/&.1/' /srv/new/DEBIAN/control
cd /srv/new/usr/share/lvsvc/overlays
echo later | tee -a lvsvc-i2c.dtbo lvsvc-2wire-spi.dtbo
dpkg-deb -Znone --build /srv/new /srv/new.deb
"""

ASK_THE_PAGE = """
import sys, urllib.request as web
token = sys.stdin.read().strip()
headers = {"Content-Type": "application/json", "Authorization": f"Bearer {token}"}
web.urlopen(web.Request(f"http://127.0.0.1:8080/api/{sys.argv[1]}", sys.argv[2].encode(), headers))
"""

FIND_LEFTOVERS = "find /boot /etc /run/lvsvc /usr /var -path '*lvsvc*' 2>/dev/null || true"
ORANGE = [256, 128, 0] * 8


class Sign:
    """Simulated chips behind the stand-in nodes."""

    def __init__(self, root):
        (root / "srv/nodes").mkdir()
        self.nodes = {name: stand_in.Node(root / f"srv/nodes/{name}") for name in ("sign", "front")}
        for node in self.nodes.values():
            node.path.chmod(0o666)
        self.sim = Simulator()
        self.sim.wire_up(boards.load(BOARD))

    def history(self):
        """The tile's duties after each transfer since the last call."""
        shown = []
        for record in self.nodes["sign"].take():
            stand_in.replay([record], self.sim.buses["sign"], "2-wire")
            shown.append([output.duty for output in self.sim.chips["tile"].outputs()])
        return shown

    def wait_until_it_shows(self, duties):
        wait_for(lambda: self.history()[-1:] == [duties])

    def flash_ua(self):
        stand_in.replay(self.nodes["front"].take(), self.sim.buses["front"], "i2c")
        return self.sim.chips["panel"].outputs()[4].microamps


@pytest.fixture
def root():
    root = Root(os.environ["LVSVC_DEBIAN_ROOT"])
    (root / "boot/firmware/overlays").mkdir(parents=True, exist_ok=True)
    assert root.attempt("command -v cc || command -v pip").returncode != 0
    return root


def test_it_installs_into_an_image_that_is_not_running(root):
    root.run("apt-get install -y /srv/old.deb")
    assert root.run("systemctl is-enabled lvsvc") == "enabled"
    root.run("lvsvc check --config /usr/share/doc/lvsvc/examples/shop-sign/board.toml")
    # The demo starts the service as `python3 -m lvsvc`, which must find the private folder too.
    root.run("lvsvc demo --seconds 1")
    root.run("cd /usr/lib/lvsvc; python3 -B -c 'import gpiod, smbus2; gpiod.request_lines'")
    root.run("apt-get purge -y lvsvc")
    assert root.run(FIND_LEFTOVERS) == ""
    # The next test is to make them again.
    root.run("userdel lvsvc-bridge; userdel lvsvc-web; userdel lvsvc")


def test_under_systemd_it_lights_a_sign_and_is_upgraded_and_purged(root):
    sign = Sign(root)
    root.write("etc/systemd/system/lvsvc.service.d/stand-in.conf", STAND_IN)
    Image.new("RGB", (8, 1), "blue").save(root / "srv/blue.png")
    sequence = fseq([bytes([255, 0, 255] * 8)] * 4, compression=1, pack=zstandard.compress)
    (root / "srv/steady.fseq").write_bytes(sequence)
    with root.booted():
        install(root)
        light(root, sign)
        browse(root, sign)
        upgrade(root, sign)
        reinstall(root, sign)
        purge(root, sign)


def install(root):
    """There is no board yet, as on a new Pi."""
    root.run("apt-get install -y /srv/old.deb")
    assert root.run("systemctl show lvsvc -P ActiveState") == "inactive"
    root.run("diff -r /usr/share/lvsvc/overlays /boot/firmware/overlays")
    assert (root / "boot/firmware/overlays/lvsvc-2wire-spi.dtbo").exists()


def light(root, sign):
    root.write("etc/lvsvc/board.toml", BOARD + SCENES)
    root.run("systemctl start lvsvc")
    assert root.run("stat -c %U /proc/$(systemctl show lvsvc -P MainPID)") == "lvsvc"
    for scene, color in ("picture", [0, 0, 256]), ("sequence", [256, 0, 256]):
        root.run(f"lvsvc scene {scene}")
        sign.wait_until_it_shows(color * 8)
        root.run(f"lvsvc scene {scene} --stop")

    root.run("lvsvc flash --ma 50 --ms 10000")
    wait_for(lambda: sign.flash_ua() == 50_000)
    root.run("grep -qsx lvsvc-guard /proc/[0-9]*/comm")
    root.run("lvsvc flash --stop")
    wait_for(lambda: sign.flash_ua() == 0)

    root.run("for led in /run/lvsvc/leds/tile*; do echo 255 >$led/brightness; done")
    sign.wait_until_it_shows([256] * 24)
    root.run("useradd -G lvsvc keeper; runuser -u keeper -- lvsvc set tile '#ff8000'")
    sign.wait_until_it_shows(ORANGE)


def browse(root, sign):
    assert root.attempt("systemctl is-enabled lvsvc-web").stdout == "disabled\n"
    root.write("srv/ask.py", ASK_THE_PAGE)
    root.run("systemctl enable --now lvsvc-web")
    wait_for(lambda: "401" in root.attempt("python3 /srv/ask.py release {} </dev/null").stderr)
    for action, fields, duties in (
        ("color", {"target": "all", "color": "#000010"}, [0, 0, 16] * 8),
        ("release", {"layer": "web:all"}, ORANGE),
    ):
        root.run(f"python3 /srv/ask.py {action} '{json.dumps(fields)}' </var/lib/lvsvc-web/token")
        sign.wait_until_it_shows(duties)


def upgrade(root, sign):
    root.run(MAKE_UPGRADE)
    root.write("boot/firmware/overlays/lvsvc-i2c.dtbo", "the user's")
    old_pid = root.run("systemctl show lvsvc -P MainPID")
    root.run("apt-get install -y /srv/new.deb")
    assert root.run("systemctl show lvsvc -P MainPID") not in (old_pid, "0")
    shown = sign.history()
    # A refresh by the new process shows that it has taken the levels over.
    shown += wait_for(sign.history)
    assert [duties for duties in shown if duties != ORANGE] == []
    root.run("cat /run/lvsvc/leds/tile*/brightness")
    assert (root / "boot/firmware/overlays/lvsvc-2wire-spi.dtbo").read_bytes().endswith(b"later\n")
    assert (root / "boot/firmware/overlays/lvsvc-i2c.dtbo").read_text() == "the user's"


def reinstall(root, sign):
    """Now there is a board, so the installation starts the service."""
    root.run("dpkg --remove lvsvc")
    sign.wait_until_it_shows([0] * 24)
    root.run("dpkg --install /srv/new.deb; systemctl is-active lvsvc; lvsvc set tile '#ff8000'")
    sign.wait_until_it_shows(ORANGE)


def purge(root, sign):
    root.run("systemctl enable --now lvsvc-bridge@strip")
    root.run("apt-get purge -y lvsvc")
    sign.wait_until_it_shows([0] * 24)
    assert "lvsvc" not in root.run("stat -c %U /proc/[0-9]*")
    assert "lvsvc" not in root.run("cat /proc/mounts | grep fuse || true")
    assert sorted(root.run(FIND_LEFTOVERS).split()) == [
        "/boot/firmware/overlays/lvsvc-i2c.dtbo",
        "/etc/lvsvc",
        "/etc/lvsvc/board.toml",
        "/etc/systemd/system/lvsvc.service.d",
        "/etc/systemd/system/lvsvc.service.d/stand-in.conf",
    ]
