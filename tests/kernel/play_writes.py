"""Runs in the guest: plays steps on LED folders, and prints what happened, as JSON."""

import errno
import json
import os
import struct
import sys
from pathlib import Path

SYSFS_ONLY = {"device", "power", "subsystem", "of_node"}


def attempt(action):
    try:
        return action()
    except OSError as error:
        return errno.errorcode[error.errno]


def write(path, text):
    with path.open("wb", buffering=0) as file:
        return file.write(text.encode())


def read(path):
    text = path.read_text()
    return sorted(text.split()) if path.name == "trigger" else text


def play(folder, name, text, *read_back):
    outcome = attempt(lambda: write(folder / name, text))
    files = {
        each.name: attempt(lambda each=each: oct(each.stat().st_mode & 0o604))
        for each in folder.iterdir()
        if each.name not in SYSFS_ONLY
    }
    values = {each: attempt(lambda each=each: read(folder / each)) for each in read_back}
    return {"write": outcome, "files": files, "values": values}


uled = os.open("/dev/uleds", os.O_RDWR)
os.write(uled, struct.pack("64si", b"plain", 255))
folders, steps = json.loads(Path(sys.argv[1]).read_text())
print(json.dumps([[play(Path(folder), *step) for step in steps] for folder in folders]))
