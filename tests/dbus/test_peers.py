"""What any D-Bus peer may expect: either byte order, and Peer on every path."""

import json
import os
import socket
import struct
from pathlib import Path

from support.daemon import ROOT
from support.waiting import PATIENCE_S, wait_for

BROKER = "org.freedesktop.DBus"


def padded(data, alignment):
    return data + bytes(-len(data) % alignment)


def string(text):
    return struct.pack(">I", len(text)) + text.encode() + b"\0"


def big_endian_call(serial, destination, path, member, signature="", body=b""):
    fields = b""
    interface, _, method = member.rpartition(".")
    for code, kind, value in (
        (1, b"o", string(path)),
        (2, b"s", string(interface)),
        (3, b"s", string(method)),
        (6, b"s", string(destination)),
        (8, b"g", b"%c%s\0" % (len(signature), signature.encode())),
    ):
        fields = padded(fields, 8) + b"%c\1%s\0%s" % (code, kind, value)
    start = b"B\1\0\1" + struct.pack(">3I", len(body), serial, len(fields))
    return padded(start + fields, 8) + body


def test_big_endian_calls_mix_with_others(cabinet):
    frame = struct.pack(">I", 24) + bytes(range(24)) + struct.pack(">I", 0)
    currents = struct.pack(">2I", 4, 10_000)
    tile, before = f"{ROOT}/chips/tile0", cabinet.get("/chips/tile0", "Chip.CurrentsMicroamp")
    with socket.socket(socket.AF_UNIX) as peer:
        peer.settimeout(PATIENCE_S)
        peer.connect(str(cabinet.folder / "bus"))
        peer.sendall(b"\0AUTH EXTERNAL %s\r\n" % str(os.getuid()).encode().hex().encode())
        assert peer.recv(256).startswith(b"OK")
        peer.sendall(b"BEGIN\r\n" + big_endian_call(1, BROKER, "/", f"{BROKER}.Hello"))
        for serial, *call in (
            (2, "io.lvsvc1.Chip.SetCurrents", "au", currents),
            (3, "io.lvsvc1.Output.SetFrame", "aya{sv}", frame),
        ):
            peer.sendall(big_endian_call(serial, "io.lvsvc1", tile, *call))
        wait_for(lambda: cabinet.duties("tile0") == list(range(24)))
    after = cabinet.get("/chips/tile0", "Chip.CurrentsMicroamp")
    assert after != before
    assert all(8_000 < each <= 10_000 for each in after)


def test_peer_is_answered_on_every_path(cabinet):
    for path in "/", ROOT, f"{ROOT}/chips/gone", "/else/where":
        assert cabinet.busctl("call", path, f"{BROKER}.Peer", "Ping").returncode == 0
    result = cabinet.busctl("call", path, f"{BROKER}.Peer", "GetMachineId")
    ids = [Path(name) for name in ("/etc/machine-id", "/var/lib/dbus/machine-id")]
    if known := [each.read_text().strip() for each in ids if each.exists()]:
        assert json.loads(result.stdout)["data"] == known[:1]
    else:
        assert "no machine-id" in result.stderr
    result = cabinet.busctl("call", "/else/where", f"{BROKER}.Introspectable", "Introspect")
    assert "there is no object" in result.stderr
