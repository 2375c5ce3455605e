"""The D-Bus names and object paths that the service and its client agree on."""

from lvsvc.text import path_element

SERVICE = "io.lvsvc1"
ROOT = "/io/lvsvc1"

BROKER = "org.freedesktop.DBus"
PROPERTIES = f"{BROKER}.Properties"
OBJECT_MANAGER = f"{BROKER}.ObjectManager"


def bus_path(name: str) -> str:
    return f"{ROOT}/buses/{path_element(name)}"


def group_path(name: str) -> str:
    return f"{ROOT}/groups/{path_element(name)}"


def chip_path(name: str) -> str:
    return f"{ROOT}/chips/{path_element(name)}"
