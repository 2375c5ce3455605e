"""The bridge, driven by senders that we did not write."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from lvsvc.apps.private_bus import running
from support.boards import bus, lv
from support.waiting import wait_for

SIGN = bus() + lv(count=22)  # 528 channels


def outputs(universes, multicast):
    lines = [f"s.activate_output({n}); s[{n}].multicast = {multicast}" for n in universes]
    return "import sacn; s = sacn.sACNsender(bind_port=0, universeDiscovery=False)", *lines


@pytest.mark.parametrize(
    ("multicast", "on_loss", "after"), [(False, "release", 1), (True, "hold", 5)]
)
def test_the_sacn_package(serve, local, bridge, multicast, on_loss, after):
    daemon = serve(SIGN)
    daemon.client.set("sign", 1)
    running_bridge = bridge(daemon, "--sacn", "3", "--on-loss", on_loss)
    local(
        *outputs([3, 4], multicast),
        "s[3].dmx_data = [5] * 512; s[4].dmx_data = [6] * 512",
        "s.start()",
    )
    wait_for(lambda: daemon.duties("tile21") == [5] * 6 + [6] * 18)
    local("s.deactivate_output(3); s.deactivate_output(4); s.stop()")
    wait_for(lambda: "the last source has gone" in running_bridge.log())
    wait_for(lambda: daemon.duties("tile0") == [after] * 24)


def test_the_sacn_package_binds_the_port_unless_it_is_told_not_to(serve, local, bridge):
    daemon = serve(bus() + lv())
    running_bridge = bridge(daemon, "--sacn", "1", "--listen", "0.0.0.0")
    local("import sacn; s = sacn.sACNsender(); s.start()")
    local("s.activate_output(1); s[1].dmx_data = [5] * 24")
    wait_for(lambda: daemon.duties("tile") == [5] * 24)
    wait_for(lambda: "took its unicast back" in running_bridge.log())
    local("s.stop()")


def test_three_services_change_on_one_synchronisation(serve, local, bridge):
    daemons = [serve(bus() + lv()) for _ in range(3)]
    for universe, daemon in enumerate(daemons, 1):
        bridge(daemon, "--sacn", str(universe))
    local(
        *outputs([1, 2, 3], True),
        "s.manual_flush = True; sock = s._sender_handler.socket; real = sock.send_multicast",
    )
    fill = "for n in 1, 2, 3: s[n].dmx_data = [{}] * 24".format

    def shown():
        return [daemon.duties("tile")[0] for daemon in daemons]

    def holds_back(level):
        """The sender's synchronisation is kept from the wire until we have looked."""
        local("kept = []; keep = lambda *sent: kept.append(sent)")
        local("pick = lambda packet: real if hasattr(packet, 'dmxData') else keep")
        local("sock.send_multicast = lambda packet, *to: pick(packet)(packet, *to)")
        local(fill(level), "s.flush()", "import time; time.sleep(0.3)")
        before = shown()
        local("real(*kept[0]); sock.send_multicast = real")
        wait_for(lambda: shown() == [level] * 3)
        return level not in before

    # The first rounds pass straight through, until each bridge has joined the group.
    levels = iter(range(1, 250))
    wait_for(lambda: holds_back(next(levels)))
    wait_for(lambda: holds_back(next(levels)) and holds_back(next(levels)))


def start_olad(stack, host, plugin, settings):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lvsvc-")))
    libraries = [each.name[6:-5] for each in Path("/usr/lib").glob("**/libola*.so.0")]
    for name in *libraries, "usbserial", "nanoleaf", "spidmx":
        (folder / f"ola-{name}.conf").write_text("enabled = false\n")
    (folder / f"ola-{plugin}.conf").write_text(f"enabled = true\nip = 192.0.2.2\n{settings}\n")
    for path in folder, *folder.iterdir():
        os.chown(path, 65534, 65534)
    unprivileged = [*host.enter, "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    stack.enter_context(
        running([*unprivileged, "olad", "-c", folder, "--no-http", "--no-register-with-dns-sd"])
    )
    # OLA's tools would start a daemon of their own, with every plugin, if none were listening.
    wait_for(lambda: ":9010" in subprocess.check_output([*host.enter, "ss", "-Htln"], text=True))


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("plugin", "settings", "flags"),
    [
        ("e131", "input_ports = 0", ["--sacn", "1"]),
        # OLA sends Art-Net only to the nodes that have answered its poll.
        ("artnet", "always_broadcast = false", ["--artnet", "1"]),
        ("artnet", "net = 3\nsubnet = 2", ["--artnet", str(3 * 256 + 2 * 16 + 1)]),
    ],
    ids=["sacn", "artnet", "artnet-in-another-net"],
)
def test_ola(serve, desk, bridge, stack, plugin, settings, flags):
    daemon = serve(SIGN)
    bridge(daemon, *flags, "--channels-per-universe", "512", "--listen", "192.0.2.1")
    start_olad(stack, desk, plugin, settings)

    def sends(port, levels):
        universe = ["-u", str(port + 1)]
        subprocess.run([*desk.enter, "ola_patch", "-d", "1", "-p", str(port), *universe])
        return not subprocess.call([*desk.enter, "ola_set_dmx", *universe, "-d", ",".join(levels)])

    wait_for(
        lambda: (
            sends(0, "7" * 512)
            and sends(1, "8" * 16)
            and daemon.duties("tile21") == [7] * 8 + [8] * 16
        )
    )


def test_ledfx_sends_ddp(serve, remote, bridge):
    """The target is the second controller of a long string, and lies across two packets."""
    daemon = serve(SIGN)
    bridge(daemon, "--ddp", "--ddp-offset", "1200", "--on-loss", "hold", "--listen", "192.0.2.1")
    remote("from ledfx_senders import DDPSender; s = DDPSender(1800, destination='192.0.2.1')")
    levels = [n % 251 for n in range(1800)]

    def shows():
        remote(f"s.send(bytes({levels}))")
        outputs = daemon.client.simulated_outputs()
        return [each.duty for n in range(22) for each in outputs[f"tile{n}"]] == levels[1200:1728]

    wait_for(shows)
