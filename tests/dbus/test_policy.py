"""The shipped policy, over the system bus's defaults, with an unprivileged user."""

import os
import re
import subprocess
from contextlib import contextmanager

import pytest

from lvsvc.apps.private_bus import running
from support.boards import CABINET
from support.daemon import ROOT

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to become other users")

# Debian's fixed accounts: "daemon" stands in for the lvsvc user and group.
NOBODY, MEMBER = {"user": 65534, "group": 65534, "extra_groups": []}, {"user": 1, "group": 1}
READING = {"GetFrame", "ListLeds", "ListScenes", "ListLayers", "ListTriggers", "GetOutputs"}
READING |= {"ListGroups", "ListLayerMaps", "ListTriggerGroups"}
READING |= {"ListParts", "FindTarget", "ListTargetLeds", "ListTargetLayers", "GetTargetFrame"}
READING |= {"GetLight", "GetTargetLight"}
PATHS = {"Bus": "/buses/front", "Chip": "/chips/panel", "Flash": "/chips/panel"}


@pytest.fixture
def cabinet(serve, project):
    @contextmanager
    def system_like_bus(folder):
        folder.chmod(0o755)
        policy = (project / "dbus/io.lvsvc1.conf").read_text().replace('"lvsvc"', '"daemon"')
        (folder / "policy.conf").write_text(policy)
        (folder / "bus.conf").write_text(f"""<busconfig><listen>unix:path={folder}/bus</listen>
            <policy context="default">
              <allow user="*"/><deny own="*"/><deny send_type="method_call"/>
              <allow send_type="signal"/>
              <allow send_requested_reply="true" send_type="method_return"/>
              <allow send_requested_reply="true" send_type="error"/><allow receive_sender="*"/>
              <allow send_destination="org.freedesktop.DBus"/>
            </policy><include>policy.conf</include></busconfig>""")
        command = ["dbus-daemon", "--nofork", "--print-address", f"--config-file={folder}/bus.conf"]
        with running(command, stdout=subprocess.PIPE) as broker:
            yield broker.stdout.readline().partition(",")[0]

    return serve(CABINET, broker=system_like_bus)


def test_everyone_may_read_and_nothing_more(cabinet, project):
    allowed = set()
    for path in (project / "dbus").glob("*.xml"):
        for method in re.findall(r'<method name="(\w+)"', path.read_text()):
            where = ROOT + PATHS.get(path.stem.rpartition(".")[2], "")
            result = cabinet.busctl("call", where, path.stem, method, **NOBODY)
            if "Access denied" not in result.stderr:
                allowed.add(method)
    assert allowed == READING
    assert cabinet.busctl("introspect", f"{ROOT}/chips/panel", **NOBODY).returncode == 0


def test_the_group_may_change_things(cabinet):
    arguments = ("io.lvsvc1.Manager", "SetLeds", "a{say}a{sv}", 1, "amber:fault", 1, 9, 0)
    assert cabinet.busctl("call", ROOT, *arguments, **NOBODY).returncode != 0
    assert cabinet.duties("lamp")[23] == 0
    assert cabinet.busctl("call", ROOT, *arguments, **MEMBER).returncode == 0
    assert cabinet.duties("lamp")[23] == 9
