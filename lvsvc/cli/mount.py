"""`lvsvc mount`: mounts or unmounts the LED nodes of a sandboxed service."""

from argparse import Namespace

from lvsvc.apps.mount import mount_nodes
from lvsvc.errors import Error
from lvsvc.nodes import handover, mountpoint


def run(arguments: Namespace) -> None:
    if arguments.runtime_dir is None:
        raise Error("name the service's runtime directory with --runtime-dir")
    if arguments.host:
        handover.enter_host_namespace()
    if arguments.remove:
        mountpoint.unmount(mountpoint.of(arguments.runtime_dir))
    else:
        mount_nodes(arguments.runtime_dir, arguments.wait)
