"""The clips that play on one bus, in its saved state. Their frames are files of their own."""

import logging
import time
from typing import Any

from lvsvc.core.clip import LONGEST_NS, ClipShape, Playback
from lvsvc.mixer.clips import ClipStore
from lvsvc.mixer.spans import BusMixer

log = logging.getLogger(__name__)


def of_mixer(mixer: BusMixer) -> dict[int, dict[str, Any]]:
    return {
        number: {
            "file": each.clip.name,
            "shape": each.clip.shape._asdict(),
            "start_ns": each.start_ns,
            "loops": each.loops,
        }
        for number, each in mixer.playbacks.items()
        if each.clip.name
    }


def playbacks_of(document: dict[str, Any], store: ClipStore) -> dict[int, Playback]:
    """By their saved numbers. One whose file is lost is left out, and the rest go on."""
    playbacks = {}
    for number, saved in document.get("clips", {}).items():
        try:
            clip = store.reopen(saved["file"], ClipShape(**saved["shape"]))
        except (OSError, ValueError) as error:
            log.warning("a clip of bus %s is lost: %s", document["bus"], error)
            continue
        start_ns = max(-LONGEST_NS, min(int(saved["start_ns"]), time.monotonic_ns()))
        playbacks[int(number)] = Playback(clip, start_ns, bool(saved["loops"]))
    return playbacks
