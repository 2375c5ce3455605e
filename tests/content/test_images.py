"""The files are built byte by byte where Pillow's writer would hide the rule under test."""

import io
import random
import struct
import subprocess
import sys
import zlib

import pytest
from PIL import Image, ImageStat

from lvsvc.content.images import progressive_jpeg
from lvsvc.content.pictures import from_image
from lvsvc.errors import Error

DARK, RED, GREEN, BLUE, WHITE = (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255), (255,) * 3
KEEP, CLEAR, RESTORE = range(3)


@pytest.fixture
def read(tmp_path):
    def read(data, width=2, height=1, fit="stretch"):
        (tmp_path / "image").write_bytes(data)
        return list(from_image(tmp_path / "image", width, height, fit))

    return read


def colors(pictures):
    return [list(struct.iter_unpack("3B", picture.pixels)) for picture in pictures]


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def chunk(kind, data):
    return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)


def png(depth, color_type, *chunks):
    header = chunk(b"IHDR", struct.pack(">IIBB3x", 2, 1, depth, color_type))
    return b"\x89PNG\r\n\x1a\n" + header + b"".join(chunks) + chunk(b"IEND", b"")


def row(digits):
    return zlib.compress(b"\0" + bytes.fromhex(digits))


def apng(*frames, default=None, color_type=6, extra=b"", count=None):
    """Each frame is its pixels, x, width, disposal, whether it blends, and its delay."""
    chunks, number = [extra, chunk(b"acTL", struct.pack(">II", count or len(frames), 0))], 0
    chunks += [chunk(b"IDAT", row(default))] if default else []
    for digits, x, width, disposal, blend, *delay in frames:
        fields = number, width, 1, x, 0, *(delay or (1, 10)), disposal, blend
        chunks.append(chunk(b"fcTL", struct.pack(">5I2H2B", *fields)))
        if number or default:
            number += 1
            chunks.append(chunk(b"fdAT", number.to_bytes(4) + row(digits)))
        else:
            chunks.append(chunk(b"IDAT", row(digits)))
        number += 1
    return png(8, color_type, *chunks)


def gif(*frames):
    """Each frame is its indexes, x, disposal, clear index and delay. The background is white."""
    data = b"GIF89a\2\0\1\0\x81\3\0" + bytes([*RED, *GREEN, *BLUE, *WHITE])
    for indexes, x, disposal, clear, delay_cs in frames:
        flags = disposal << 2 | (clear is not None)
        data += b"!\xf9\4" + struct.pack("<BHBx", flags, delay_cs, clear or 0)
        # With 7 bits to a pixel, each code is a byte.
        codes = bytes([128, *indexes, 129])
        data += b"," + struct.pack("<4H3B", x, 0, len(indexes), 1, 0, 7, len(codes)) + codes + b"\0"
    return data + b";"


@pytest.mark.parametrize(
    ("depth", "color_type", "pixels", "clear", "second"),
    [
        (1, 0, "80", "0001", DARK),
        (2, 0, "e0", "0003", (170,) * 3),
        (4, 0, "f1", "000f", (17,) * 3),
        (8, 0, "fffe", "00ff", (254,) * 3),
        (16, 0, "8001 8000", "8001", (128,) * 3),
        (8, 2, "ff0000 ff0001", "00ff 0000 0000", (255, 0, 1)),
        (16, 2, "ff0100000000 ff0200000000", "ff01 0000 0000", RED),
        (1, 3, "40", "0080", (0, 128, 0)),
        (16, 4, "ffff0000 ffff8080", "", (128,) * 3),
        (16, 6, "ffff000000000000 ffff000000008080", "", (128, 0, 0)),
    ],
)
def test_transparency_at_every_depth(read, depth, color_type, pixels, clear, second):
    chunks = [chunk(b"PLTE", bytes(RED + GREEN)), chunk(b"tRNS", bytes.fromhex(clear))]
    data = png(depth, color_type, *chunks, chunk(b"IDAT", row(pixels)))
    assert colors(read(data)) == [[DARK, second]]


@pytest.mark.parametrize(
    ("below", "blend", "result"),
    [("ff0000ff", 1, (255, 128, 128)), ("ff0000ff", 0, (128,) * 3), ("ff000000", 1, (128,) * 3)],
)
def test_apng_blending(read, below, blend, result):
    data = apng((below * 2, 0, 2, KEEP, 0), ("ffffff80", 0, 1, KEEP, blend))
    assert colors(read(data))[1][0] == result


@pytest.mark.parametrize(("disposal", "left"), [(KEEP, GREEN), (CLEAR, DARK), (RESTORE, RED)])
def test_disposal(read, disposal, left):
    expected = [[RED, RED], [GREEN, RED], [left, BLUE]]
    frames = ("0000", 0, 2, KEEP, 0), ("01", 0, 1, disposal, 1), ("02", 1, 1, KEEP, 1)
    palette = chunk(b"PLTE", bytes(RED + GREEN + BLUE))
    assert colors(read(apng(*frames, color_type=3, extra=palette))) == expected
    frames = ([0, 0], 0, 1, None, 5), ([1], 0, disposal + 1, None, 5), ([3, 2], 0, 1, 3, 5)
    assert colors(read(gif(*frames))) == expected


def test_a_gifs_disposal_holds_for_one_frame_and_its_canvas_starts_dark(read):
    data = gif(([1], 1, 3, None, 5), ([0], 0, 0, None, 5), ([2, 2], 1, 0, None, 5))
    assert colors(read(data[:-1])) == [[DARK, GREEN], [RED, DARK], [RED, BLUE]]


def test_the_default_image_is_no_frame(read):
    [still] = read(apng(("00ff00ff00000000", 0, 2, KEEP, 1), default="ff0000ff" * 2))
    assert (colors([still]), still.duration_s) == ([[GREEN, DARK]], None)


def test_delays(read):
    def delays(data):
        return [picture.duration_s for picture in read(data)]

    frames = [("00" * 8, 0, 2, KEEP, 0, *each) for each in [(1, 200), (50, 0), (0, 1), (3, 1)]]
    assert delays(apng(*frames)) == [0.005, 0.5, 0.01, 3]
    assert delays(gif(*(([0], 0, 0, None, each) for each in (0, 1, 2)))) == [0.1, 0.1, 0.02]
    first, second = Image.new("RGBA", (2, 1), RED), Image.new("RGBA", (2, 1), (0, 255, 0, 128))
    data = saved(
        first, "WEBP", save_all=True, append_images=[second], duration=[30, 70], lossless=True
    )
    assert delays(data) == [0.03, 0.07]
    assert colors(read(data)) == [[RED] * 2, [(0, 128, 0)] * 2]


@pytest.mark.parametrize(
    ("data", "level"),
    [
        (b"P5 1 1 65535 \x80\x80", 128),
        (b"P5 1 1 1023 \x01\x00", 64),
        (saved(Image.new("I;16", (1, 1), 0x4040), "TIFF"), 64),
        (saved(Image.new("I", (1, 1), 0x4040), "TIFF"), 64),
        (saved(Image.new("F", (1, 1), 0.25), "TIFF"), 64),
        (saved(Image.new("CMYK", (8, 8), (0, 0, 0, 191)), "JPEG"), 64),
        (saved(Image.new("CMYK", (8, 8), (0, 0, 0, 191)), "JPEG", icc_profile=b"broken"), 64),
    ],
    ids=range(7),
)
def test_deep_greys_and_inks(read, data, level):
    assert colors(read(data)) == [[(level,) * 3] * 2]


# Turned upside down, and then a resolution that is text, or lies beyond the data's end.
TURNED = b"Exif\0\0MM\0*\0\0\0\x08\0\2" + struct.pack(">HHIH2x", 0x112, 3, 1, 3)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize(
    ("exif", "lit"),
    [
        (TURNED + struct.pack(">HHI4sI", 0x11A, 2, 4, b"abc", 0), 1),
        (TURNED + struct.pack(">HHIII", 0x11A, 5, 1, 9999, 0), 1),
        (b"Exif\0\0nonsense", 0),
    ],
    ids=range(3),
)
def test_broken_exif_still_turns_the_picture_if_it_can(read, recwarn, kind, exif, lit):
    image = Image.new("RGB", (32, 16))
    image.paste(WHITE, (0, 0, 16, 16))
    [pixels] = colors(read(saved(image, kind, exif=exif)))
    assert pixels[lit][0] > 250 > 5 > pixels[1 - lit][0]
    assert not recwarn


@pytest.mark.parametrize(
    ("fit", "size", "expected"),
    [
        ("stretch", (3, 2), [RED, GREEN, BLUE] * 2),
        ("contain", (3, 3), [DARK] * 3 + [RED, GREEN, BLUE] + [DARK] * 3),
        ("contain", (5, 1), [DARK, RED, GREEN, BLUE, DARK]),
        ("cover", (2, 2), [GREEN] * 4),
    ],
)
def test_fits(read, fit, size, expected):
    data = saved(Image.frombytes("RGB", (3, 1), bytes(RED + GREEN + BLUE)), "PNG")
    assert colors(read(data, *size, fit)) == [expected]


WHOLE = png(8, 0, chunk(b"IDAT", row("0102")))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "it is empty"),
        (b'<?xml version="1.0"?>\n<svg/>', "export it as PNG"),
        (b"\0\0\0\x18ftypheic", "HEIF"),
        (WHOLE[:-16], "cut short"),
        (WHOLE[:-13] + b"?" + WHOLE[-12:], "checksum of its IDAT"),
        (png(8, 3, chunk(b"IDAT", row("0000"))), "lacks its palette"),
        (apng(("00" * 8, 1, 2, KEEP, 0)), "outside the picture"),
        (apng(("00" * 8, 0, 2, KEEP, 0), count=3), "1 frame, but its header says 3"),
        (gif(), "holds no picture"),
        (gif(([0, 1], 0, 0, None, 0))[:-4], "cut short"),
        (b"GIF89a\xff\xff\xff\xff" + gif(([0], 0, 0, None, 0))[10:], "more than 64,000,000"),
    ],
    ids=range(11),
)
def test_a_bad_file_names_its_fault(read, data, words):
    with pytest.raises(Error, match=words):
        read(data)


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("L", {}),
        ("RGB", {"subsampling": 0, "quality": 98}),
        ("RGB", {"subsampling": 1, "restart_marker_blocks": 3}),
        ("RGB", {"subsampling": 2, "quality": 30}),
    ],
)
def test_a_progressive_jpegs_means_are_those_of_libjpeg(mode, options):
    grey = Image.frombytes("L", (13, 9), random.Random(1).randbytes(117)).resize((200, 136))
    image = Image.merge("RGB", [grey, grey, grey.point(lambda level: level // 8 + 100)])
    image = grey if mode == "L" else image
    data = saved(image, "JPEG", progressive=True, **options)
    theirs = Image.open(io.BytesIO(data))
    theirs.draft("YCbCr", (25, 17))
    ours = progressive_jpeg.eighth(io.BytesIO(data))
    # Where colour is subsampled, libjpeg takes more than the means of it.
    bands = 1 if options.get("subsampling") else len(mode)
    assert [each.tobytes() for each in ours.split()[:bands]] == [
        each.tobytes() for each in theirs.split()[:bands]
    ]
    assert ImageStat.Stat(ours).mean == pytest.approx(ImageStat.Stat(theirs).mean, abs=2)
    with pytest.raises(ValueError, match="cut short"):
        progressive_jpeg.eighth(io.BytesIO(data[:-100]))


@pytest.mark.parametrize("progressive", [False, True])
def test_a_photo_of_48_megapixels_takes_under_100_mb(tmp_path, progressive):
    Image.new("RGB", (8000, 6000), (200,) * 3).save(tmp_path / "photo.jpg", progressive=progressive)
    script = (
        "import pathlib, sys; from lvsvc.content.pictures import from_image;"
        "print(next(from_image(pathlib.Path(sys.argv[1]), 4096, 1)).pixels[0]);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path / "photo.jpg"])
    level, peak_kib = map(int, output.split())
    assert level == 200
    assert peak_kib * 1024 < 100e6
