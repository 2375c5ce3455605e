"""Make the README's picture from what the demo really prints: draw_demo.py > docs/demo.svg"""

import html
import os
import pty
import re
import subprocess
from contextlib import suppress

CELL_WIDTH, LINE_HEIGHT = 10, 20
TOKEN = re.compile(r"\x1b\[38;2;(\d+;\d+;\d+)m. |\x1b\[[\d?]*[A-Za-z]|([^\x1b]+)")


def last_picture() -> list[str]:
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", "LINES": "40"}
    with subprocess.Popen(["lvsvc", "demo", "--seconds", "3.9"], stdout=theirs, env=environment):
        os.close(theirs)
        output = b""
        with suppress(OSError):
            while data := os.read(ours, 1 << 16):
                output += data
    return re.split(r"\x1b\[\d+F", output.decode())[-1].split("\r\n")[:-1]


def shapes(line: str, y: int) -> list[str]:
    found, x = [], 2 * CELL_WIDTH
    for rgb, text in TOKEN.findall(line):
        if rgb:
            color = "#" + bytes(map(int, rgb.split(";"))).hex()
            found.append(f'<circle cx="{x + 8}" cy="{y - 5}" r="7" fill="{color}"/>')
        elif text.strip():
            found.append(f'<text x="{x}" y="{y}" xml:space="preserve">{html.escape(text)}</text>')
        x += CELL_WIDTH * (2 if rgb else len(text))
    return found


lines = last_picture()
size = f'width="{68 * CELL_WIDTH}" height="{(len(lines) + 1) * LINE_HEIGHT + 10}"'
print(f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" fill="#ccc">')
print(f'<rect {size} rx="8" fill="#111"/>')
for number, line in enumerate(lines):
    print(*shapes(line, (number + 1) * LINE_HEIGHT + 10), sep="")
print("</svg>")
