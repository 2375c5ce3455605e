import json
from xml.etree import ElementTree

from support.boards import CABINET, table
from support.daemon import ROOT

OBJECTS = {
    "": {"Manager", "Output", "Simulator"},
    "/buses/sign": {"Bus", "Output"},
    "/chips/tile0": {"Chip", "Output"},
    "/chips/panel": {"Chip", "Output", "Flash"},
    "/groups/left": {"Group", "Output"},
}


def shape(element):
    """Without the annotations for code generators, which read the files."""
    generators = ("org.gtk.", "org.qtproject.")
    children = [shape(each) for each in element if not each.get("name").startswith(generators)]
    return (
        element.tag,
        element.attrib,
        sorted(children, key=str) if element.tag == "interface" else children,
    )


def introspect(daemon, path):
    result = daemon.busctl("call", path, "org.freedesktop.DBus.Introspectable", "Introspect")
    return ElementTree.fromstring(json.loads(result.stdout)["data"][0])


def test_live_introspection_matches_the_xml(serve, project):
    cabinet = serve(CABINET + table("group", "left", leds=["tile0"]))
    seen = set()
    for path, expected in OBJECTS.items():
        interfaces = introspect(cabinet, ROOT + path).findall("interface")
        ours = {e.get("name"): e for e in interfaces if e.get("name").startswith("io.lvsvc1")}
        assert set(ours) == {f"io.lvsvc1.{name}" for name in expected}
        for name, live in ours.items():
            documented = ElementTree.parse(project / "dbus" / f"{name}.xml").find("interface")
            assert shape(live) == shape(documented)
        seen |= set(ours)
    assert seen == {path.stem for path in (project / "dbus").glob("*.xml")}


def test_the_tree_can_be_walked_from_the_top(cabinet):
    def walk(path):
        children = (node.get("name") for node in introspect(cabinet, path or "/").findall("node"))
        return [path, *(found for child in children for found in walk(f"{path}/{child}"))]

    result = cabinet.busctl("call", ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
    managed = json.loads(result.stdout)["data"][0]
    assert len(managed) == 8
    assert set(walk("")) == {"", "/io", ROOT, f"{ROOT}/buses", f"{ROOT}/chips", *managed}
    chip = managed[f"{ROOT}/chips/tile1"]["io.lvsvc1.Chip"]
    assert (chip["Bus"]["data"], chip["Address"]["data"]) == (f"{ROOT}/buses/sign", 0x41)
