"""The result of one of doctor's checks, and the check of access that several share."""

import grp
import os
import pwd
import stat
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

SERVICE_USER = "lvsvc"


class Finding(NamedTuple):
    status: str  # "ok", "warning" or "problem"
    subject: str
    message: str
    fix: str = ""


def ok(subject: str, message: str) -> Finding:
    return Finding("ok", subject, message)


def warning(subject: str, message: str, fix: str) -> Finding:
    return Finding("warning", subject, message, fix)


def problem(subject: str, message: str, fix: str) -> Finding:
    return Finding("problem", subject, message, fix)


def check_access(subject: str, path: str, as_service: bool) -> Iterator[Finding]:
    """Check that the service's user may use a node. Without such a user, check this one."""
    user, may = "this user", os.access(path, os.R_OK | os.W_OK)
    with suppress(KeyError):
        if as_service:
            account, status = pwd.getpwnam(SERVICE_USER), os.stat(path)
            groups = {
                account.pw_gid,
                *(g.gr_gid for g in grp.getgrall() if SERVICE_USER in g.gr_mem),
            }
            shift = 6 if status.st_uid == account.pw_uid else 3 if status.st_gid in groups else 0
            user, may = f"the user {SERVICE_USER}", stat.S_IMODE(status.st_mode) >> shift & 6 == 6
    if not may:
        fix = "install 99-lvsvc.rules, and run `udevadm trigger`"
        yield problem(subject, f"{user} may not read and write {path}", fix)
