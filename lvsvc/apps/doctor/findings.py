"""The result of one of doctor's checks, and the check of access that several share."""

import grp
import os
import pwd
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lvsvc.apps.access import SERVICE_USER, may_use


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
            account = pwd.getpwnam(SERVICE_USER)
            groups = {
                account.pw_gid,
                *(g.gr_gid for g in grp.getgrall() if SERVICE_USER in g.gr_mem),
            }
            user, may = f"the user {SERVICE_USER}", may_use(path, account.pw_uid, groups)
    if not may:
        fix = f"install 99-lvsvc.rules and run `udevadm trigger`, or `lvsvc claims --grant {path}`"
        yield problem(subject, f"{user} may not read and write {path}", fix)
