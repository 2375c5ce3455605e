"""From DDP packets to whole frames."""

import math

from lvsvc.show.packets import parse_ddp
from lvsvc.show.receiver import DATA_LOSS_S, GRACE_S, Receiver


class DdpReceiver(Receiver):
    _heard_s: float | None = None
    _pushed_s = -math.inf
    _is_pending = False

    def receive(self, packet: bytes, now_s: float) -> None:
        if (data := parse_ddp(packet)) is None or (self._heard_s is None and not data.levels):
            return
        # A sender that never pushes starts each frame at 0, or ends it at the last LED.
        if self._is_pending and data.levels and not data.offset and not self._is_pushing(now_s):
            self._emit()
        self._put(data.offset, data.levels)
        self._heard_s = now_s
        self._is_pending |= bool(data.levels)
        if data.push:
            self._pushed_s = now_s
        is_last = data.offset < len(self.frame) <= data.offset + len(data.levels)
        if self._is_pending and (data.push or (is_last and not self._is_pushing(now_s))):
            self._emit()

    def tick(self, now_s: float) -> None:
        if self._heard_s is None:
            return
        if self._is_pending and now_s - self._heard_s >= GRACE_S and not self._is_pushing(now_s):
            self._emit()
        if now_s - self._heard_s >= DATA_LOSS_S:
            self._heard_s, self.frame = None, bytearray(len(self.frame))
            self._show(None)

    def _is_pushing(self, now_s: float) -> bool:
        return now_s - self._pushed_s < DATA_LOSS_S

    def _emit(self) -> None:
        self._is_pending = False
        super()._emit()
