"""The bridge, driven by senders that we did not write, in a network of its own."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from lvsvc.apps.private_bus import running
from support.boards import bus, lv
from support.daemon import LVSVC
from support.network import private_network
from support.restarts import restart_broker
from support.waiting import wait_for

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="needs root, for a network namespace")

# It runs each line of its input, and answers with an empty one.
REMOTE = "import sacn, socket, sys\nfor line in sys.stdin: exec(line); print(flush=True)"
SENDER = "s = sacn.sACNsender(bind_port=0, universeDiscovery=False)"
SIGN = bus() + lv(count=22)  # 528 channels


@pytest.fixture
def network(stack):
    return stack.enter_context(private_network())


@pytest.fixture
def remote(stack, network):
    command = [*network, sys.executable, "-c", REMOTE]
    process = stack.enter_context(running(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))

    def run(*lines):
        for line in lines:
            print(line, file=process.stdin, flush=True)
            assert process.stdout.readline() == "\n"
        return True

    return run


@pytest.fixture
def bridge(stack, network):
    def start(daemon, *flags):
        log = daemon.folder / "bridge.log"
        command = [*network, *LVSVC, "bridge", "--session", "--target", "sign", *flags]
        errors = stack.enter_context(log.open("w"))
        process = stack.enter_context(running(command, env=daemon.env, stderr=errors))
        process.log = log.read_text
        wait_for(lambda: "listening" in process.log())
        return process

    return start


def add_interface(network):
    cable = """link add name near type veth peer name far
        address add 192.0.2.1/24 dev near
        link set dev near up
        link set dev far up"""
    subprocess.run([*network, "ip", "-batch", "-"], input=cable, text=True, check=True)


def outputs(universes, multicast):
    lines = [f"s.activate_output({n}); s[{n}].multicast = {multicast}" for n in universes]
    return SENDER, *lines


@pytest.mark.parametrize(
    ("multicast", "on_loss", "after"), [(False, "release", 1), (True, "hold", 5)]
)
def test_the_sacn_package(serve, remote, bridge, multicast, on_loss, after):
    daemon = serve(SIGN)
    daemon.client.set("sign", 1)
    running_bridge = bridge(daemon, "--sacn", "3", "--on-loss", on_loss)
    remote(
        *outputs([3, 4], multicast),
        "s[3].dmx_data = [5] * 512; s[4].dmx_data = [6] * 512",
        "s.start()",
    )
    wait_for(lambda: daemon.duties("tile21") == [5] * 6 + [6] * 18)
    remote("s.deactivate_output(3); s.deactivate_output(4); s.stop()")
    wait_for(lambda: "the last source has gone" in running_bridge.log())
    wait_for(lambda: daemon.duties("tile0") == [after] * 24)


def test_three_services_change_on_one_synchronisation(serve, remote, bridge):
    daemons = [serve(bus() + lv()) for _ in range(3)]
    for universe, daemon in enumerate(daemons, 1):
        bridge(daemon, "--sacn", str(universe))
    remote(
        *outputs([1, 2, 3], True),
        "s.manual_flush = True; sock = s._sender_handler.socket; real = sock.send_multicast",
    )
    fill = "for n in 1, 2, 3: s[n].dmx_data = [{}] * 24".format

    def shown():
        return [daemon.duties("tile")[0] for daemon in daemons]

    def holds_back(level):
        """The sender's synchronisation is kept from the wire until we have looked."""
        remote("kept = []; keep = lambda *sent: kept.append(sent)")
        remote("pick = lambda packet: real if hasattr(packet, 'dmxData') else keep")
        remote("sock.send_multicast = lambda packet, *to: pick(packet)(packet, *to)")
        remote(fill(level), "s.flush()", "import time; time.sleep(0.3)")
        before = shown()
        remote("real(*kept[0]); sock.send_multicast = real")
        wait_for(lambda: shown() == [level] * 3)
        return level not in before

    # The first rounds pass straight through, until each bridge has joined the group.
    levels = iter(range(1, 250))
    wait_for(lambda: holds_back(next(levels)))
    wait_for(lambda: holds_back(next(levels)) and holds_back(next(levels)))


@pytest.mark.kernel
def test_ola(serve, network, bridge, stack):
    daemon = serve(SIGN)
    # OLA will not send on a loopback interface.
    add_interface(network)
    bridge(daemon, "--sacn", "1", "--channels-per-universe", "512", "--listen", "192.0.2.1")
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lvsvc-")))
    for library in Path("/usr/lib").glob("**/libola*.so.0"):
        (folder / f"ola-{library.name[6:-5]}.conf").write_text("enabled = false\n")
    for name in "usbserial", "nanoleaf", "spidmx":
        (folder / f"ola-{name}.conf").write_text("enabled = false\n")
    (folder / "ola-e131.conf").write_text(
        "enabled = true\ninput_ports = 0\noutput_ports = 2\nip = 192.0.2.1\n"
    )
    for path in folder, *folder.iterdir():
        os.chown(path, 65534, 65534)
    unprivileged = [*network, "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    stack.enter_context(
        running([*unprivileged, "olad", "-c", folder, "--no-http", "--no-register-with-dns-sd"])
    )

    def sends(port, levels):
        subprocess.run([*network, "ola_patch", "-d", "1", "-p", str(port), "-u", str(port + 1)])
        return not subprocess.call(
            [*network, "ola_set_dmx", "-u", str(port + 1), "-d", ",".join(levels)]
        )

    wait_for(
        lambda: (
            sends(0, "7" * 512)
            and sends(1, "8" * 16)
            and daemon.duties("tile21") == [7] * 8 + [8] * 16
        )
    )


def test_ddp_malformed_packets_and_a_restart_of_the_service(serve, remote, bridge):
    daemon = serve(SIGN)
    running_bridge = bridge(daemon, "--ddp", "--on-loss", "hold")
    remote("u = socket.socket(type=socket.SOCK_DGRAM); u.connect(('127.0.0.1', 4048))")
    remote("u.send(b'nonsense'); u.send(b''); u.send(bytes.fromhex('41010b01 00000001 0002 0809'))")
    wait_for(lambda: daemon.duties("tile0")[:4] == [0, 8, 9, 0])
    daemon.stop(signal.SIGKILL)
    daemon.start()
    wait_for(lambda: daemon.duties("tile0")[:4] == [0, 8, 9, 0])
    running_bridge.terminate()
    assert running_bridge.wait() == 0
    assert "DDP: 1 frames, 2 malformed" in running_bridge.log()
    wait_for(lambda: daemon.duties("tile0")[1] == 0)


def test_a_broadcast_push_reaches_a_bridge_on_one_address(serve, network, remote, bridge):
    add_interface(network)
    daemon = serve(bus() + lv())
    bridge(daemon, "--ddp", "--listen", "192.0.2.1")
    remote("u = socket.socket(type=2); u.setsockopt(1, socket.SO_BROADCAST, 1)")
    remote("u.sendto(bytes.fromhex('41000001 00000000 0001 07'), ('192.0.2.255', 4048))")
    wait_for(lambda: daemon.duties("tile")[0] == 7)


def test_any_address_joins_on_an_interface_that_comes_later(serve, network, remote, bridge):
    daemon = serve(bus() + lv())
    bridge(daemon, "--sacn", "1", "--listen", "0.0.0.0")
    add_interface(network)
    subprocess.run([*network, "ip", "route", "add", "239.255.0.1", "dev", "near"], check=True)
    remote(*outputs([1], True), "s[1].dmx_data = [5] * 24; s.start()")
    wait_for(lambda: daemon.duties("tile") == [5] * 24)


def test_it_listens_on_loopback_alone(serve, network, bridge):
    running_bridge = bridge(serve(bus() + lv()), "--sacn", "1", "--ddp")
    wait_for(lambda: running_bridge.log().count("listening") == 2)
    sockets = subprocess.check_output([*network, "ss", "-Huln"], text=True).splitlines()
    assert {line.split()[3] for line in sockets} == {
        "127.0.0.1:5568",
        "127.0.0.1:4048",
        "239.255.0.1:5568",
    }


def test_bad_arguments(serve, network):
    daemon = serve(SIGN)
    for flags, words in [
        (["--target", "sign"], "--ddp, or both"),
        (["--target", "sing", "--ddp"], 'did you mean "sign"?'),
        (["--target", "sign", "--sacn", "63999"], "needs 2 universes"),
        (["--target", "sign", "--ddp", "--listen", "192.0.2.9"], "cannot listen on 192.0.2.9"),
    ]:
        command = [*network, *LVSVC, "bridge", "--session", *flags]
        assert (
            words in subprocess.run(command, env=daemon.env, capture_output=True, text=True).stderr
        )


def test_it_returns_after_a_release_a_new_broker_and_a_new_size(serve, remote, bridge, stack):
    daemon = serve(bus() + lv())
    running_bridge = bridge(daemon, "--ddp", "--on-loss", "hold", "--layer", "show")
    remote("u = socket.socket(type=socket.SOCK_DGRAM); u.connect(('127.0.0.1', 4048))")
    remote("u.send(bytes.fromhex('41010b01 00000000 0001 08'))")
    wait_for(lambda: daemon.duties("tile")[0] == 8)
    daemon.client.release("show")
    wait_for(lambda: daemon.duties("tile")[0] == 8)
    restart_broker(daemon, stack)
    wait_for(lambda: daemon.duties("tile")[0] == 8)
    daemon.config.write_text(bus() + lv(count=2))
    daemon.client.reload()
    wait_for(lambda: "for 48 channels" in running_bridge.log())
