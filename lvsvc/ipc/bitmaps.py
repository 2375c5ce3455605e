"""A set of LEDs as D-Bus carries it: a bit for each, from the lowest bit of the first byte."""

_TO_DIGITS = bytes.maketrans(b"\0\1", b"01")
_FROM_DIGITS = bytes.maketrans(b"01", b"\0\1")


def pack(flags: bytes) -> bytes:
    """`flags` has a 0 or a 1 for each LED."""
    number = int(b"0" + flags.translate(_TO_DIGITS)[::-1], 2)
    return number.to_bytes((len(flags) + 7) // 8, "little")


def unpack(bitmap: bytes) -> bytes:
    """Return a 0 or a 1 for each LED, up to the last one that is in the set."""
    return f"{int.from_bytes(bitmap, 'little'):b}".encode()[::-1].translate(_FROM_DIGITS)
