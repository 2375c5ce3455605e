"""The client and the content load without any of the service."""

import subprocess
import sys

import pytest

SHARED = {"colors", "errors", "text"}


@pytest.mark.parametrize(
    ("modules", "allowed"),
    [
        ("lvsvc.client", {"client", "ipc"}),
        ("lvsvc.content.layout, lvsvc.content.pictures", {"content"}),
        ("lvsvc.cli.main", {"cli"}),
    ],
)
def test_what_an_import_loads(modules, allowed):
    command = [sys.executable, "-P", "-c", f"import sys, {modules}; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert {name.split(".")[1] for name in loaded if name.startswith("lvsvc.")} <= SHARED | allowed
