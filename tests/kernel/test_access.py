"""Granting a node on file systems with ACLs and without. The kernel judges who may open it."""

import pytest

from support import rig
from support.guest import Guest

pytestmark = [pytest.mark.kernel, pytest.mark.timeout(900)]

USERS = {
    "service": "--reuid=lvsvc --groups=lvsvc",
    "member": "--reuid=nobody --groups=lvsvc",
    "dialout": "--reuid=nobody --groups=dialout",
    "daemon": "--reuid=daemon --clear-groups",
}
# By a node's path: its owners and mode, and who may open it afterwards. A ramfs has no ACLs.
NODES = {
    "/dev/private": ("root:root", 600, "service member"),
    "/dev/shared": ("root:dialout", 660, "service member dialout"),
    "/dev/readable": ("root:dialout", 640, "service member"),
    "/dev/owned": ("daemon:dialout", 660, "service member dialout daemon"),
    "/dev/public": ("root:root", 666, "service member dialout daemon"),
    "/run/plain/private": ("root:root", 600, "service member"),
    "/run/plain/shared": ("root:dialout", 660, "service dialout"),
    "/run/plain/owned": ("daemon:dialout", 660, "dialout daemon"),
}
GRANT = f"""
import pwd
from lvsvc.apps.access import grant, may_use
from lvsvc.errors import Error
account = pwd.getpwnam("lvsvc")
for path in {list(NODES)} * 2:
    try:
        grant(path)
    except Error as error:
        print(error)
    if not may_use(path, account.pw_uid, [account.pw_gid]):
        print("closed:", path)
"""


def users_of(guest, path):
    return " ".join(
        name
        for name, user in USERS.items()
        if not guest.attempt(f"setpriv --regid=nogroup {user} sh -c ': <>{path}'")[0]
    )


def test_nobody_loses_a_node(kernel_image):
    with Guest(kernel_image, rig.tree()) as guest:
        guest.run("useradd -rU lvsvc; mkdir /run/plain; busybox mount -t ramfs none /run/plain")
        for path, (owners, mode, _) in NODES.items():
            guest.run(f"mknod -m {mode} {path} c 1 3; chown {owners} {path}")
        advice, closed = sorted(set(guest.python(GRANT).splitlines()))
        assert "add the user lvsvc to that group" in advice
        assert closed == "closed: /run/plain/owned"
        assert {path: users_of(guest, path) for path in NODES} == {
            path: users for path, (*_, users) in NODES.items()
        }
