"""Debian's Chromium, headless, which can reach nothing but loopback."""

import ctypes
import os
import subprocess
from contextlib import contextmanager

from selenium import webdriver

PHONE, DESKTOP = (390, 844), (1280, 800)

_CLONE_NEWNET = 0x40000000
_FLAGS = (
    "--headless",
    "--no-sandbox",  # Chromium does not start as root without this
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


@contextmanager
def loopback_only():
    """Put this thread, and the processes that it starts, in an empty network. This needs root."""
    libc = ctypes.CDLL(None, use_errno=True)

    def check(result):
        if result != 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))

    with open("/proc/thread-self/ns/net") as former:
        check(libc.unshare(_CLONE_NEWNET))
        try:
            subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
            yield
        finally:
            check(libc.setns(former.fileno(), _CLONE_NEWNET))


@contextmanager
def chromium():
    """Start it within `loopback_only`. With both paths given, Selenium downloads nothing."""
    options = webdriver.ChromeOptions()
    options.binary_location = "/usr/bin/chromium"
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in _FLAGS:
        options.add_argument(flag)
    # Selenium would send its commands to the machine's proxy.
    proxies = {name: os.environ.pop(name) for name in [*os.environ] if name.lower() == "http_proxy"}
    try:
        driver = webdriver.Chrome(options, webdriver.ChromeService("/usr/bin/chromedriver"))
    finally:
        os.environ.update(proxies)
    with driver:
        yield driver


def emulate(driver, size, theme="light", pixel_ratio=1):
    metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": pixel_ratio}
    metrics["mobile"] = size[0] < 600
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    features = [{"name": "prefers-color-scheme", "value": theme}]
    driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
