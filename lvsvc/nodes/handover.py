"""Mounting as root on behalf of a sandboxed service, which gets the FUSE descriptor by socket."""

import asyncio
import ctypes
import os
import socket
import struct
from contextlib import ExitStack
from pathlib import Path

from lvsvc.nodes import mountpoint

_CLONE_NEWNS = 0x20000
_NOSUID_NODEV_NOEXEC = 2 | 4 | 8


def socket_path(runtime_dir: Path) -> Path:
    return runtime_dir / "leds.socket"


def listen(runtime_dir: Path) -> socket.socket:
    socket_path(runtime_dir).unlink(missing_ok=True)
    listener = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK)
    try:
        listener.bind(str(socket_path(runtime_dir)))
        socket_path(runtime_dir).chmod(0o600)
        listener.listen()
    except OSError:
        listener.close()
        raise
    return listener


async def accept(listener: socket.socket) -> tuple[socket.socket, list[int]]:
    """The giver waits until the connection is closed."""
    giver, _ = await asyncio.get_running_loop().sock_accept(listener)
    giver.settimeout(10)
    try:
        return giver, (await asyncio.to_thread(socket.recv_fds, giver, 1, 1))[1]
    except OSError:
        return giver, []


def enter_host_namespace() -> None:
    """systemd gives even a unit's privileged commands a mount namespace of their own."""
    with open("/proc/1/ns/mnt", "rb") as namespace:
        if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), _CLONE_NEWNS):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), namespace.name)


def give(service: socket.socket, runtime_dir: Path) -> None:
    """Returns once the service serves the tree."""
    credentials = service.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("3I"))
    _, uid, gid = struct.unpack("3I", credentials)
    folder = mountpoint.of(runtime_dir)
    mountpoint.unmount(folder)
    with ExitStack() as stack:
        # The service owns the runtime directory, so a link in it must not steer root elsewhere.
        stack.callback(
            os.close, place := os.open(folder, os.O_PATH | os.O_DIRECTORY | os.O_NOFOLLOW)
        )
        stack.callback(os.close, fuse := os.open("/dev/fuse", os.O_RDWR))
        options = (
            f"fd={fuse},rootmode=40000,user_id={uid},group_id={gid},allow_other,default_permissions"
        )
        names = (text.encode() for text in (mountpoint.FS_NAME, f"/proc/self/fd/{place}", "fuse"))
        flags = ctypes.c_ulong(_NOSUID_NODEV_NOEXEC)
        if ctypes.CDLL(None, use_errno=True).mount(*names, flags, options.encode()):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), str(folder))
        socket.send_fds(service, [b"f"], [fuse])
    service.recv(1)
