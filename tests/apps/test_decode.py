import json
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvsvc.apps.decode.capture import USUAL_NAMES, Capture
from lvsvc.errors import Error
from support.boards import bus, lv, ncp
from support.daemon import lvsvc

START, EXAMPLE = "111111111 0", "10000010 0 00000010 0 00000111 0"
WINDOW = "[10000010 00000010 00000111]"


def samples(bits, half=10, gap=120):
    """(SCLK, SDATA, SDEN) at 100 MHz; [ and ] move SDEN."""
    found, enable = [(0, 0, 0)] * 5, 0
    for bit in bits.replace(" ", ""):
        if bit in "[]":
            found += [(0, 0, enable)] * (25 if enable else gap)
            enable = int(bit == "[")
        else:
            found += [(0, int(bit), enable)] * half + [(1, int(bit), enable)] * half
    return [*found, *[(0, 0, enable)] * 5]


def i2c_samples(*data, acknowledged=True):
    found = [(1, 1), (1, 0)]
    for bit in "".join(f"{byte:08b}{int(not acknowledged)}" for byte in data) + "0":
        found += [(0, found[-1][1]), (0, int(bit)), (1, int(bit))]
    return [*found, (1, 1), (1, 1)]


def vcd(rows, names):
    lines = [
        "$timescale 10 ns $end",
        *(f"$var wire 1 {'!#%'[n]} {name} $end" for n, name in enumerate(names)),
    ]
    lines.append("$enddefinitions $end")
    for tick, row in enumerate(rows):
        lines.append(" ".join([f"#{tick}", *(f"{row[n]}{'!#%'[n]}" for n in range(len(names)))]))
    return "\n".join(lines)


def decode(rows, names=("SCLK", "SDATA"), *flags):
    result = lvsvc("decode", "-", "--json", *flags, input=vcd(rows, names))
    events = json.loads(result.stdout)["events"]
    assert result.returncode == any(event["kind"] == "violation" for event in events)
    return [event["text"] for event in events]


def test_the_datasheets_example_at_5_mhz():
    assert decode(samples(f"{START} {EXAMPLE} 111")) == ["strap 1: current-B=7"]
    assert (
        decode(samples(WINDOW * 2), ("SPI clk", "MOSI", "CS#"), "--sclk", "SPI clk")
        == ["strap 1: current-B=7"] * 2
    )


@pytest.mark.parametrize(
    ("rows", "signals", "words"),
    [
        (samples(f"0 11111111 0 {EXAMPLE}"), 2, "starts with nine 1s"),
        (samples(f"{START} {EXAMPLE} 00000001 1"), 2, "00000001 is followed by a 1"),
        (samples(f"{START} 10000010 0 {START} {EXAMPLE}"), 2, "after 1 of at least 3 bytes"),
        (samples(f"{START} 10000011 0 00000010 0 00000111 0"), 2, "address byte 83h"),
        (samples(f"{START} 10000010 0 00011110 0 00000111 0"), 2, "do not say"),
        (samples(f"{START} {EXAMPLE}", half=5), 2, "SCLK period is down to 100 ns"),
        (samples(f"{START} {EXAMPLE}", half=5), 2, "SDATA setup time is down to 50 ns"),
        (samples("[10000010 00000010 00000111 01]"), 3, "last 2 bits"),
        (samples("10000010 00000010 00000111"), 3, "spi-cs-high"),
        (samples(WINDOW * 2, gap=50), 3, "SDEN low time is down to 500 ns"),
        (samples(""), 2, "SCLK never rises"),
    ],
    ids=range(11),
)
def test_violations(rows, signals, words):
    assert any(words in text for text in decode(rows, ("SCLK", "SDATA", "SDEN")[:signals]))


def test_bits_too_soon_after_a_reset():
    rows = [
        (clock, data, int(n > 2))
        for n, (clock, data, _) in enumerate(samples(f"{START} {EXAMPLE}"))
    ]
    assert "the wait after a reset" in decode(rows, ("SCLK", "SDATA", "RESET"))[0]


def test_i2c():
    rows = i2c_samples(0x72, 1, 0x9E) + i2c_samples(0x80, acknowledged=False)
    expected = ["0x39: backlight=30 LED4=on", "no acknowledgement from 0x40"]
    assert decode(rows, ("SCL", "SDA")) == expected


@pytest.mark.kernel
def test_a_capture_as_sigrok_exports_it(tmp_path):
    (tmp_path / "raw").write_bytes(bytes(a | b << 1 | c << 2 for a, b, c in samples(WINDOW)))
    command = [
        "sigrok-cli",
        "-I",
        "binary:numchannels=3:samplerate=12000000",
        "-i",
        tmp_path / "raw",
    ]
    subprocess.run([*command, "-O", "vcd", "-o", tmp_path / "capture.vcd"], check=True)
    assert 'Give --sclk "0", "1" or "2"' in lvsvc("decode", tmp_path / "capture.vcd").stderr
    result = lvsvc("decode", tmp_path / "capture.vcd", "--sclk=0", "--sdata=1", "--sden=2")
    assert "strap 1: current-B=7\n3-wire: 1 write, 0 violations\nWith 83 ns" in result.stdout


def test_the_trace_has_the_same_words(wired, tmp_path):
    board = bus(device="NODE") + lv(
        model="lv5239", address=3, pwm_period_us=2000, default_state="on"
    )
    sign = wired(board, "--trace")
    sign.client.set("tile:rgb:indicator-2", (1, 2, 255))
    bits = "".join(f"{byte:08b}" for record in sign.listen() for byte in record.data)
    decoded = decode(samples(bits), ("SCLK", "SDATA"), "--bus=sign", "--config", sign.daemon.config)
    assert decoded == [
        line.split(": ", 2)[2] for line in sign.daemon.log.splitlines() if "sign:" in line
    ]
    assert decoded[0].startswith("tile (strap 3): current-R=7 pwm-period-us=2000 current-G=7")
    assert decoded[-2:] == [
        "tile (strap 3): full-on-R=1,3,4,5,6,7,8 full-on-G=1,3,4,5,6,7,8",
        "tile (strap 3): R2=1 G2=2",
    ]


def test_the_trace_shows_lines_and_the_ncp5608(serve):
    daemon = serve(bus("front", "i2c", supply_gpio="EN") + ncp(default_state="on"), "--trace")
    assert daemon.log.splitlines()[0] == "lvsvc: EN: high"
    assert "front: panel (0x39): backlight=30 LED4=on" in daemon.log


@settings(max_examples=300)
@given(st.integers(0, 400), st.binary(max_size=6))
def test_a_damaged_file_is_an_error_and_no_crash(position, inserted):
    data = vcd(samples("[10]", 1, 1), ("SCLK", "SDATA", "SDEN")).encode()
    try:
        capture = Capture(
            data[:position] + inserted + data[position + 2 :], dict.fromkeys(USUAL_NAMES)
        )
        moments = list(capture.moments())
    except Error as error:
        assert str(error)  # noqa: PT017
    else:
        assert all(set(moment.levels) == set(capture.signals) for moment in moments)


def test_what_else_may_follow_the_header():
    header = vcd([], ("SCLK", "SDATA")).encode()
    body = b" $dumpvars x! 0# b10 1! $end #1.0 1! r1.5 0! $comment 0! #9 $end 1? #2 z! 1#"
    moments = Capture(header + body, dict.fromkeys(USUAL_NAMES)).moments()
    assert [(each.time_ns, each.changed) for each in moments] == [
        (0, set()),
        (10, {"sclk"}),
        (20, {"sclk", "sdata"}),
    ]
    for bad, words in (b" #1.5", "no time"), (b" #5 ?", "after #5"), (b" #" + b"9" * 20, "range"):
        with pytest.raises(Error, match=words):
            list(Capture(header + bad, dict.fromkeys(USUAL_NAMES)).moments())


@pytest.mark.parametrize(
    ("variables", "change", "flags"),
    [
        (["1 c sclk", "1 d sdata"], "b{0} c b{1} d", []),
        (["1 c sclk [0:0]", "1 d sdata[0:0]"], "B{0}\nc {1}d", []),
        (["4 p port [3:0]"], "b{0}0{1} p", ["--sclk=port[2]", "--sdata=port[0]"]),
        (["2 p port [4:5]"], "b{0}{1} p", ["--sclk=port[4]", "--sdata=port[5]"]),
        (["1 c sclk", "1 d sdata", "8 w data"], "{0}c {2}d b1010 w", []),
    ],
)
def test_a_simulators_vectors_and_weak_levels(variables, change, flags):
    lines = ["$timescale 10 ns $end", *(f"$var wire {each} $end" for each in variables)]
    lines.append("$enddefinitions $end")
    for tick, (clock, data, _) in enumerate(samples(f"{START} {EXAMPLE}")):
        lines.append(f"#{tick} " + change.format(clock, data, "LH"[data]).replace("b00", "b0"))
    assert "strap 1: current-B=7\n" in lvsvc("decode", "-", *flags, input="\n".join(lines)).stdout
