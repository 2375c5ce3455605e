"""The bridge's flags and log, and its life beside a service that comes and goes."""

import signal
import subprocess

from support import packets
from support.boards import bus, lv
from support.daemon import LVSVC
from support.restarts import restart_broker
from support.waiting import wait_for

SIGN = bus() + lv(count=22)  # 528 channels


def send(python, port, packet, source="127.0.0.1"):
    python(
        f"u = socket.socket(type=socket.SOCK_DGRAM); u.bind(({source!r}, 0))",
        f"u.sendto({packet!r}, ('127.0.0.1', {port}))",
    )


def test_ddp_malformed_packets_and_a_restart_of_the_service(serve, local, bridge):
    daemon = serve(SIGN)
    running_bridge = bridge(daemon, "--ddp", "--on-loss", "hold")
    local("u = socket.socket(type=socket.SOCK_DGRAM); u.connect(('127.0.0.1', 4048))")
    local("u.send(b'nonsense'); u.send(b''); u.send(bytes.fromhex('41010b01 00000001 0002 0809'))")
    wait_for(lambda: daemon.duties("tile0")[:4] == [0, 8, 9, 0])
    daemon.stop(signal.SIGKILL)
    daemon.start()
    wait_for(lambda: daemon.duties("tile0")[:4] == [0, 8, 9, 0])
    running_bridge.terminate()
    assert running_bridge.wait() == 0
    assert "DDP: 1 frames, 2 malformed" in running_bridge.log()
    wait_for(lambda: daemon.duties("tile0")[1] == 0)


def test_bad_arguments(serve, sign_host):
    daemon = serve(SIGN)
    for flags, words in [
        (["--target", "sign"], "--ddp, or several"),
        (["--target", "sing", "--ddp"], 'did you mean "sign"?'),
        (["--target", "sign", "--sacn", "63999"], "needs 2 universes"),
        (["--target", "sign", "--artnet", "32767"], "needs 2 universes"),
        (["--target", "sign", "--ddp", "--start-channel", "4"], "DDP has --ddp-offset"),
        (["--target", "sign", "--sacn", "1", "--start-channel", "511"], "past the first universe"),
        (["--target", "sign", "--ddp", "--listen", "192.0.2.9"], "cannot listen on 192.0.2.9"),
        (["--target", "sign", "--sacn", "1", "--listen", "239.255.0.1"], "a multicast group"),
    ]:
        command = [*sign_host.enter, *LVSVC, "bridge", "--session", *flags]
        assert (
            words in subprocess.run(command, env=daemon.env, capture_output=True, text=True).stderr
        )


def test_it_returns_after_a_release_a_new_broker_and_a_new_size(serve, local, bridge, stack):
    daemon = serve(bus() + lv())
    running_bridge = bridge(daemon, "--ddp", "--on-loss", "hold", "--layer", "show")
    local("u = socket.socket(type=socket.SOCK_DGRAM); u.connect(('127.0.0.1', 4048))")
    local("u.send(bytes.fromhex('41010b01 00000000 0001 08'))")
    wait_for(lambda: daemon.duties("tile")[0] == 8)
    daemon.client.release("show")
    wait_for(lambda: daemon.duties("tile")[0] == 8)
    restart_broker(daemon, stack)
    wait_for(lambda: daemon.duties("tile")[0] == 8)
    daemon.config.write_text(bus() + lv(count=2))
    daemon.client.reload()
    wait_for(lambda: "for 48 channels" in running_bridge.log())


def test_a_source_that_goes_while_the_service_is_away_leaves_nothing_lit(serve, local, bridge):
    daemon = serve(bus() + lv(), "--runtime-dir", "{}")
    running_bridge = bridge(daemon, "--sacn", "1")
    wait_for(lambda: send(local, 5568, packets.sacn(1, [8])) or daemon.duties("tile")[0] == 8)
    daemon.stop(signal.SIGKILL)
    wait_for(lambda: "waiting for the service" in running_bridge.log())
    send(local, 5568, packets.sacn(1, [8], 1, streamTerminated=True))
    wait_for(lambda: "sACN: the last source has gone" in running_bridge.log())
    daemon.start()
    wait_for(lambda: "connected to the service" in running_bridge.log())
    wait_for(lambda: daemon.duties("tile")[0] == 0)


def test_two_players_with_one_cid_and_a_start_channel(serve, local, bridge):
    daemon = serve(bus() + lv())
    running_bridge = bridge(daemon, "--sacn", "1", "--start-channel", "3")

    def is_shown(expected, *players):
        for source, level, priority in players:
            send(local, 5568, packets.sacn(1, [99, 99, level], priority=priority), source)
        return daemon.duties("tile")[:2] == [expected, 0]

    wait_for(lambda: is_shown(1, ("127.0.0.9", 1, 150), ("127.0.0.8", 2, 50)))
    assert "conflict" not in running_bridge.log()
    wait_for(lambda: is_shown(2, ("127.0.0.8", 2, 150), ("127.0.0.9", 1, 150)))
    words = "127.0.0.8 and 127.0.0.9 both send to it at priority 150; showing 127.0.0.8"
    wait_for(
        lambda: (
            is_shown(2, ("127.0.0.8", 2, 150), ("127.0.0.9", 1, 150))
            and words in running_bridge.log()
        )
    )


def test_a_conflict_between_two_programs_on_one_host(serve, local, bridge):
    daemon = serve(bus() + lv())
    running_bridge = bridge(daemon, "--sacn", "1")
    words = (
        "two sources on 127.0.0.1 send to it at priority 100; showing the one with the lower CID"
    )

    def is_decided():
        for source in 2, 1:
            send(local, 5568, packets.sacn(1, [source], source=source))
        return daemon.duties("tile")[0] == 1 and words in running_bridge.log()

    wait_for(is_decided)


def test_the_log_says_which_part_of_the_senders_channels_it_takes(serve, bridge):
    flags = "--sacn 5 --artnet 0 --start-channel 500 --ddp --ddp-offset 1200"
    log = bridge(serve(SIGN), *flags.split()).log()
    assert "port 5568, for 528 channels in universes 5 to 7\n" in log
    assert "port 6454, for 528 channels in universes 0 to 2, counted from 0\n" in log
    assert "port 4048, for 528 channels from offset 1200, counted from 0\n" in log


def test_another_kind_of_data_is_logged_and_not_shown(serve, local, bridge):
    daemon = serve(bus() + lv())
    running_bridge = bridge(daemon, "--ddp", "--on-loss", "hold")
    send(local, 4048, packets.ddp(0, [9] * 8, data_type=0x1B))
    wait_for(lambda: "0x1B (RGBW, 8 bits) does not suit" in running_bridge.log())
    send(local, 4048, packets.ddp(0, [5]))
    wait_for(lambda: daemon.duties("tile") == [5] + [0] * 23)
