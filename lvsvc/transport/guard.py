"""Starting the flash guard, the process that lights and ends strobes, and talking to it."""

import os
import select
import socket
import subprocess
import threading
from contextlib import suppress

from lvsvc.core import guard
from lvsvc.core.guard import GuardCommand, GuardReply
from lvsvc.transport.base import FlashWritten, GuardError

_TIMEOUT_S = 5.0
# If the guard itself has been stopped, the service must not wait long to end the strobe.
_END_TIMEOUT_S = 0.1


class GuardProcess:
    def __init__(self, device: str, address: int, register: int) -> None:
        self._device = device
        try:
            self._socket = _spawn([str(guard.PROGRAM), device, str(address), str(register)])
        except (OSError, RuntimeError) as error:
            raise GuardError(f"the flash guard cannot be started: {error}") from None
        self._exchange(None, _TIMEOUT_S)

    @property
    def is_armed(self) -> bool:
        if self._socket.fileno() < 0:
            return False
        poller = select.poll()
        poller.register(self._socket, select.POLLRDHUP)
        return not poller.poll(0)

    def fire(self, value: int, end_value: int, duration_us: int) -> str | None:
        request = guard.pack_request(GuardCommand.FIRE, value, end_value, duration_us)
        error = self._exchange(request, _TIMEOUT_S).error
        return f"cannot write to {self._device}: {os.strerror(error)}" if error else None

    def end(self) -> FlashWritten | None:
        reply = self._exchange(guard.pack_request(GuardCommand.END), _END_TIMEOUT_S)
        return None if reply.error else FlashWritten(reply.value, reply.written_ns)

    def close(self, is_off: bool) -> None:
        if is_off:
            with suppress(OSError):
                self._socket.send(guard.pack_request(GuardCommand.QUIT), socket.MSG_NOSIGNAL)
        self._socket.close()

    def _exchange(self, request: bytes | None, timeout_s: float) -> GuardReply:
        try:
            self._socket.settimeout(timeout_s)
            if request:
                self._socket.send(request, socket.MSG_NOSIGNAL)
            return guard.unpack_reply(self._socket.recv(guard.REPLY_BYTES))
        except (OSError, ValueError):
            # Should it come back to life, it finds the socket closed and turns the flash off.
            self._socket.close()
            raise GuardError("the flash guard does not answer") from None


def _spawn(command: list[str]) -> socket.socket:
    ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    with theirs:
        try:
            # In a session of its own, so that Ctrl-Z and Ctrl-C do not reach it.
            process = subprocess.Popen(
                command, stdin=theirs.fileno(), stdout=subprocess.DEVNULL, start_new_session=True
            )
            threading.Thread(target=process.wait, name="guard", daemon=True).start()
        except BaseException:
            ours.close()
            raise
    return ours
