"""Which D-Bus library the service starts with, and starts that fail."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from lvsvc.ipc.choice import OLDEST_FAST
from support.boards import CABINET
from support.daemon import Daemon
from support.waiting import PATIENCE_S

ANY_LIBRARY = {"LVSVC_DBUS_LIBRARY": ""}


def fake_fast(folder, version):
    """It has nothing but its version."""
    (folder / "dbus_fast").mkdir()
    (folder / "dbus_fast/__init__.py").touch()
    (folder / "dbus_fast/__version__.py").write_text(f"__version__ = {version!r}")
    return {"PYTHONPATH": str(folder)}


def failed_start(folder, env, prelude=""):
    """Returns the log."""
    (folder / "sitecustomize.py").write_text(prelude)
    daemon = Daemon(CABINET, env={"PYTHONPATH": str(folder), **env})
    try:
        result = subprocess.run(
            daemon.command, env=daemon.env, capture_output=True, text=True, timeout=PATIENCE_S
        )
    finally:
        daemon.__exit__()
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    return result.stderr


class TestTheChoice:
    @pytest.fixture
    def dbus_library(self):
        """These run once, and name the library themselves."""

    def test_a_good_dbus_fast_is_preferred(self, monkeypatch):
        monkeypatch.delenv("LVSVC_DBUS_LIBRARY", raising=False)
        code = "from lvsvc.ipc.library import Message; print(Message.__module__)"
        assert subprocess.check_output([sys.executable, "-Pc", code]).startswith(b"dbus_fast")

    @pytest.mark.parametrize(
        ("version", "why"),
        [
            ("1.84.2", "1.84.2 is too old"),
            ("2.4.0", "2.4.0 is too old"),
            ("2.37.0", "2.37.0 is too old"),
            ("10.0.0", "cannot be loaded"),
        ],
    )
    def test_a_bad_one_is_passed_over(self, serve, tmp_path, version, why):
        daemon = serve(CABINET, env=fake_fast(tmp_path, version) | ANY_LIBRARY)
        assert f"using dbus-next, since dbus-fast {why}" in daemon.log

    def test_a_bad_one_is_refused_when_asked_for(self, tmp_path):
        env = fake_fast(tmp_path, "2.24.4") | {"LVSVC_DBUS_LIBRARY": "dbus_fast"}
        assert "2.24.4 is too old" in failed_start(tmp_path, env)

    def test_a_bad_one_is_refused_when_it_is_the_only_one(self, tmp_path):
        env = fake_fast(tmp_path, "2.24.4") | ANY_LIBRARY
        log = failed_start(tmp_path, env, "import sys; sys.modules['dbus_next'] = None")
        assert "dbus-next is not installed, and dbus-fast 2.24.4 is too old" in log

    def test_pip_installs_only_a_good_one(self, project):
        settings = tomllib.loads((project / "pyproject.toml").read_text())["project"]
        needed = [*settings["dependencies"], *settings["optional-dependencies"]["fast"]]
        bounds = {each.partition(";")[0] for each in needed if each.startswith("dbus-fast")}
        assert bounds == {f"dbus-fast>={OLDEST_FAST}"}


@pytest.mark.parametrize("method", ["NameHasOwner", "RequestName"])
def test_a_start_that_gets_no_answer_ends(tmp_path, method):
    prelude = f"""if True:
        import asyncio
        from lvsvc.dbus import service
        from lvsvc.ipc import library

        def ask_and_go_deaf(connection, method, *arguments, ask=library.ask_broker):
            if method == {method!r}:
                asyncio.get_running_loop().remove_reader(connection._fd)
            return ask(connection, method, *arguments)

        library.ask_broker = ask_and_go_deaf
        service._ANSWER_TIMEOUT_S = 2
    """
    assert f"did not answer {method}" in failed_start(tmp_path, {}, prelude)


def test_the_service_does_without_openssl(serve):
    assert "libssl" not in Path(f"/proc/{serve(CABINET).process.pid}/maps").read_text()
