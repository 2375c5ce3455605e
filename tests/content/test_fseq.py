import io
import itertools
import tracemalloc
import zlib
from contextlib import suppress

import pytest
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st

from lvsvc.content import fseq as reader
from lvsvc.content import unpacking
from lvsvc.errors import Error
from support.sequences import fseq

FRAMES = [bytes(range(10 * number, 10 * number + 6)) for number in range(5)]


def zstd(data):
    """Two frames to a block, which do not tell their size."""
    compress = zstandard.ZstdCompressor(write_content_size=False, write_checksum=True).compress
    return compress(data[:5]) + compress(data[5:])


KINDS = [
    {"major": 1},
    {},
    {"compression": 1, "pack": zstd},
    {"compression": 2, "pack": zlib.compress},
]


def read(data, start=1, count=6):
    return [frame.pixels for frame in reader.frames(io.BytesIO(data), start, count)]


def changed(data, position, new):
    return data[:position] + new + data[position + len(new) :]


@pytest.fixture(params=[unpacking.ZSTD_MODULES[:2], unpacking.ZSTD_MODULES[2:]])
def _each_library(request, monkeypatch):
    monkeypatch.setattr(unpacking, "ZSTD_MODULES", request.param)


@pytest.mark.usefixtures("_each_library")
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind(kind):
    data = fseq(FRAMES, **kind) + b"data of a header that is stored after the frames"
    assert read(data) == FRAMES
    assert read(data, 5, 3) == [frame[4:] + b"\0" for frame in FRAMES]
    assert next(reader.frames(io.BytesIO(data), 1, 1)).duration_s == 0.025


def test_sparse_ranges_keep_their_channel_numbers():
    data = fseq(FRAMES, ranges=[(70_004, 2), (69_998, 4)])
    assert list(read(data, 70_001, 7)[1]) == [14, 15, 0, 0, 10, 11, 0]
    with pytest.raises(Error, match="holds channels 70005 to 70006, 69999 to 70002, but"):
        read(data)


def test_more_than_255_blocks():
    assert read(fseq(FRAMES * 60, **KINDS[3], per_block=1)) == FRAMES * 60


@pytest.mark.usefixtures("_each_library")
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (fseq(FRAMES)[:20], "within its header"),
        (fseq(FRAMES)[:-1], "cut short: it has 73 of 74 bytes"),
        (changed(fseq(FRAMES), 0, b"E"), "ESEQ"),
        (fseq(FRAMES, major=3), "FSEQ 3.0"),
        (fseq(FRAMES, step_ms=0), "no time for a frame"),
        (fseq(FRAMES, compression=7), "compression 7"),
        (fseq(FRAMES, ranges=[(0, 7)]), "its ranges"),
        (changed(fseq(FRAMES), 10, b"\xff" * 4), "more than 16,777,216 channels"),
        (changed(fseq(FRAMES, **KINDS[2]), 14, b"\xff" * 4), "ends in frame 6"),
        (changed(fseq(FRAMES, **KINDS[2]), 40, b"\x09"), "out of order"),
        (fseq(FRAMES, **KINDS[2])[:-2] + b"no", "zstd data is damaged"),
        (fseq(FRAMES, **KINDS[3])[:-2] + b"no", "zlib data is damaged"),
    ],
    ids=itertools.count(),
)
def test_a_bad_file_names_its_fault(data, words):
    with pytest.raises(Error, match=words):
        read(data)


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setattr(unpacking, "ZSTD_MODULES", ("no_such_module",))
    with pytest.raises(Error, match="the sequences extra"):
        read(fseq(FRAMES, **KINDS[2]))


@pytest.mark.usefixtures("_each_library")
@pytest.mark.parametrize(("compression", "compress"), [(1, zstandard.compress), (2, zlib.compress)])
def test_a_block_is_never_unpacked_whole(compression, compress):
    data = fseq(
        FRAMES, compression=compression, pack=lambda _: compress(bytes(20 << 20)), per_block=5
    )
    tracemalloc.start()
    try:
        assert read(data) == [bytes(6)] * 5
        assert tracemalloc.get_traced_memory()[1] < 4 << 20
    finally:
        tracemalloc.stop()


@settings(max_examples=300, deadline=None)
@given(st.sampled_from(KINDS), st.integers(4, 130), st.binary(min_size=1, max_size=4))
def test_damage_is_an_error_and_no_crash(kind, position, new):
    with suppress(Error):
        assert {len(frame) for frame in read(changed(fseq(FRAMES, **kind), position, new))} == {6}
