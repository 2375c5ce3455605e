"""What a user would write without lvsvc: plain_script.py NODE SOCKET_FD"""

import socket
import sys

import spidev

spi = spidev.SpiDev()
spi.open_path(sys.argv[1])
spi.max_speed_hz = 5_000_000
frames = socket.socket(fileno=int(sys.argv[2]))
WITH_BLANK_BIT = [f"{byte:08b}0" for byte in range(256)]

frames.send(b"ready")
while frame := frames.recv(4096):
    bits = ""
    for strap in range(len(frame) // 24):
        write = (0x80 | strap << 1, 0x06, *frame[24 * strap : 24 * strap + 24])
        bits += "1111111110" + "".join([WITH_BLANK_BIT[byte] for byte in write])
    bits += "1" * (-len(bits) % 8)
    spi.xfer2(list(int(bits, 2).to_bytes(len(bits) // 8)))
