"""The bridge runs on `sign_host`, and show software there or on `desk`."""

import os

import pytest

from lvsvc.apps.private_bus import running
from support.daemon import LVSVC
from support.network import private_host
from support.waiting import wait_for


@pytest.fixture
def sign_host(stack):
    if os.geteuid() != 0:
        pytest.skip("needs root, for a network namespace")
    return stack.enter_context(private_host())


@pytest.fixture
def desk(stack, sign_host):
    """It is 192.0.2.2, on a cable to 192.0.2.1."""
    host = stack.enter_context(private_host())
    sign_host.plug(host)
    return host


@pytest.fixture
def local(stack, sign_host):
    return stack.enter_context(sign_host.python())


@pytest.fixture
def remote(stack, desk):
    return stack.enter_context(desk.python())


@pytest.fixture
def bridge(stack, sign_host):
    logs = []

    def start(daemon, *flags):
        logs.append(log := daemon.folder / f"bridge{len(logs)}.log")
        command = [*sign_host.enter, *LVSVC, "bridge", "--session", "--target", "sign", *flags]
        errors = stack.enter_context(log.open("w"))
        stack.callback(check, log)
        process = stack.enter_context(running(command, env=daemon.env, stderr=errors))
        process.log = log.read_text
        protocols = sum(flag in ("--sacn", "--artnet", "--ddp") for flag in flags)
        wait_for(lambda: process.log().count("listening") == protocols or process.poll())
        assert process.poll() is None
        return process

    def check(log):
        print(text := log.read_text())
        assert "Traceback" not in text

    return start
