"""Says from its first bytes what a file is, when Pillow does not know it."""

import re
from typing import BinaryIO

_VIDEO = "pipe a video through ffmpeg into `lvsvc play -`"
_REASONS = {
    rb"\Z": "it is empty",
    rb"\xff\xd8\xff": "it is a JPEG that is damaged, or has more than 8 bits",
    rb".PNG|.{4}\r?\n\x1a": "it is a PNG whose first bytes are damaged",
    rb"RIFF....WEBP": "it is a WebP that is damaged, or Pillow was built without WebP",
    rb"....ftyp(hei|hev|mif1|avi[fs])": "Pillow cannot read this HEIF or AVIF; export it as JPEG",
    rb"\xff\x0a|....JXL ": "Pillow cannot read JPEG XL; export it as PNG or JPEG",
    rb".*<xsequence": "it is an xLights project; play the .fseq that xLights renders from it",
    rb".*<(!doctype )?html": "it is a web page; download the image itself",
    rb".*<svg|%PDF": "it is a drawing; export it as PNG",
    rb"version https://git-lfs": "it is a pointer of Git LFS; run `git lfs pull`",
}


def why_unreadable(file: BinaryIO) -> str:
    file.seek(0)
    start = file.read(1024)
    for pattern, reason in _REASONS.items():
        if re.match(pattern, start, re.DOTALL | re.IGNORECASE):
            return reason
    return f"it is no image and no FSEQ sequence; {_VIDEO}"
