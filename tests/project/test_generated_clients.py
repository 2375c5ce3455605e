"""What GLib's and Qt's code generators make of the XML files."""

import re
import subprocess
from xml.etree import ElementTree

import pytest

from support.waiting import wait_for

QT_NAME = "org.qtproject.QtDBus.QtTypeName"


def annotation(element, name):
    found = element.find(f"annotation[@name='{name}']")
    return None if found is None else found.get("value")


@pytest.fixture(scope="module")
def members(project):
    files = (project / "dbus").glob("*.xml")
    return [each for file in files for each in ElementTree.parse(file).find("interface")]


def test_glib_takes_no_bytes_for_a_string_and_passes_every_descriptor(members):
    for member in members:
        for each in member.iter():
            if each.get("type") in ("ay", "aay"):
                assert annotation(each, "org.gtk.GDBus.C.ForceGVariant"), member.get("name")
            if "h" in each.get("type", ""):
                assert annotation(member, "org.gtk.GDBus.C.UnixFD"), member.get("name")


def test_qt_has_one_name_for_each_container(members):
    uses = [(each, each.get("type"), QT_NAME) for each in members if each.tag == "property"]
    for member in members:
        for direction in "in", "out":
            arguments = [
                each for each in member.iter("arg") if each.get("direction", "out") == direction
            ]
            uses += [
                (member, each.get("type"), f"{QT_NAME}.{direction.title()}{index}")
                for index, each in enumerate(arguments)
            ]
    signatures = {}
    for member, signature, key in uses:
        if len(signature) > 1 and signature not in ("ay", "as"):
            assert (name := annotation(member, key)), (member.get("name"), key)
            assert signatures.setdefault(name, signature) == signature
    assert len(set(signatures.values())) == len(signatures) > 0


def test_the_c_example_built_as_the_manual_says(project, cabinet, tmp_path):
    for folder in "dbus", "examples":
        (tmp_path / folder).symlink_to(project / folder)
    manual = (project / "docs/dbus.md").read_text()
    generate, build = re.findall(r"(?m)^    ((?:gdbus-codegen|cc) .*)", manual)
    subprocess.run(f"{generate} && {build} -Wall -Werror", shell=True, cwd=tmp_path, check=True)

    red, green, blue = ([200 * (n % 3 == colour) for n in range(24)] for colour in range(3))
    command = [tmp_path / "client", "session", "/io/lvsvc1/chips/tile0"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=cabinet.env, text=True, **pipes) as client:
        assert [*map(int, client.stdout.readline().split())] == red
        for levels in red, green:
            assert "press Enter" in client.stdout.readline()
            wait_for(lambda levels=levels: cabinet.duties("tile0") == levels)
            print(file=client.stdin, flush=True)
        assert client.wait() == 0
    wait_for(lambda: cabinet.duties("tile0") == blue)
