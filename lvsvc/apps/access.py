"""Letting the service use a device node, while everyone who could use it still can."""

import errno
import grp
import os
import pwd
import stat
import struct
from collections.abc import Collection
from typing import TypeAlias

from lvsvc.errors import Error

SERVICE_USER = "lvsvc"

# The kernel keeps an ACL in an extended attribute. Writing that directly spares images setfacl.
_ATTRIBUTE = "system.posix_acl_access"
_VERSION = struct.pack("<I", 2)
_ENTRY = struct.Struct("<HHI")
_NO_ID = 0xFFFF_FFFF
_NAMED_USER, _NAMED_GROUP = 2, 8
_OWNER, _GROUP, _MASK, _OTHERS = ((tag, _NO_ID) for tag in (1, 4, 16, 32))
_READ_WRITE = 6

# From an entry's tag and ID to its permission bits.
_Acl: TypeAlias = dict[tuple[int, int], int]


def _read_acl(path: str) -> _Acl:
    """What each entry allows once the mask is applied. A plain mode gives three entries."""
    try:
        data = os.getxattr(path, _ATTRIBUTE)[len(_VERSION) :]
    except OSError as error:
        if error.errno not in (errno.ENODATA, errno.EOPNOTSUPP):
            raise
        mode = os.stat(path).st_mode
        return {_OWNER: mode >> 6 & 7, _GROUP: mode >> 3 & 7, _OTHERS: mode & 7}
    acl = {(tag, number): bits for tag, bits, number in _ENTRY.iter_unpack(data)}
    mask = acl.get(_MASK, 7)
    return {key: bits if key in (_OWNER, _OTHERS) else bits & mask for key, bits in acl.items()}


def _add_to_acl(path: str, acl: _Acl, gid: int) -> bool:
    """Returns False if the file system has no ACLs."""
    mask = acl.get(_MASK, acl[_GROUP]) | _READ_WRITE
    entries = sorted({**acl, (_NAMED_GROUP, gid): _READ_WRITE, _MASK: mask}.items())
    data = b"".join(_ENTRY.pack(tag, bits, number) for (tag, number), bits in entries)
    try:
        os.setxattr(path, _ATTRIBUTE, _VERSION + data)
    except OSError as error:
        if error.errno != errno.EOPNOTSUPP:
            raise
        return False
    return True


def may_use(path: str, uid: int, gids: Collection[int]) -> bool:
    """Tell whether an ordinary user in these groups may read and write a node."""
    status, acl = os.stat(path), _read_acl(path)
    of_user = [_OWNER if uid == status.st_uid else (_NAMED_USER, uid)]
    of_groups = [(_NAMED_GROUP, gid) for gid in gids] + [_GROUP] * (status.st_gid in gids)
    deciding = next(keys for keys in (of_user, of_groups, [_OTHERS]) if acl.keys() & keys)
    return any(acl.get(key, 0) & _READ_WRITE == _READ_WRITE for key in deciding)


def grant(path: str) -> None:
    """Open a node to the service's group, or failing that to its user. This needs root."""
    try:
        uid, gid = pwd.getpwnam(SERVICE_USER).pw_uid, grp.getgrnam(SERVICE_USER).gr_gid
    except KeyError:
        raise Error(f"there is no user and group {SERVICE_USER} to give {path} to") from None
    try:
        _grant(path, uid, gid)
    except OSError as error:
        raise Error(f"cannot give {SERVICE_USER} access to {path}: {error.strerror}") from None


def _grant(path: str, uid: int, gid: int) -> None:
    if may_use(path, -1, [gid]):
        return
    status, acl = os.stat(path), _read_acl(path)
    mode = stat.S_IMODE(status.st_mode)
    if _MASK not in acl and (status.st_gid == gid or not acl[_GROUP]):
        # No group loses anything. An ACL would do harm here: chmod sets only its mask, so a group
        # that a later rule gives the node to would stay shut out.
        os.chown(path, -1, gid)
        os.chmod(path, mode | stat.S_IRGRP | stat.S_IWGRP)
    elif not _add_to_acl(path, acl, gid):
        # Root needs no permissions, so its place as the owner is free.
        if status.st_uid not in (0, uid):
            raise Error(
                f"{path} has an owner and a group, and its file system has no ACLs; "
                f"add the user {SERVICE_USER} to that group"
            )
        os.chown(path, uid, -1)
        os.chmod(path, mode | stat.S_IRUSR | stat.S_IWUSR)
