"""A tree that cannot be read is an error. Only a node that has gone reads as empty."""

import errno
import os
import resource
import shutil
from contextlib import contextmanager

import pytest

from lvsvc.board.problems import BoardError
from lvsvc.board.tree.node import Node
from support.trees import chip, source_of

TREE = "&i2c1 {" + chip(0x40, label="tile") + "};"


@contextmanager
def no_more_descriptors():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize("method", ["load", "rescan"])
def test_reading_again_without_descriptors_fails_and_drops_no_bus(tmp_path, method):
    source = source_of(tmp_path, TREE)
    board = source.load()
    with pytest.raises(BoardError, match=os.strerror(errno.EMFILE)), no_more_descriptors():
        getattr(source, method)()
    assert source.rescan() == board


def test_a_property_that_cannot_be_read_is_not_empty(tmp_path):
    (tmp_path / "status").write_bytes(b"disabled\0")
    node = Node(tmp_path)
    assert "status" in node
    with pytest.raises(BoardError, match="status"), no_more_descriptors():
        node.raw("status")


def test_a_node_that_has_gone_is_empty(tmp_path):
    folder = tmp_path / "node"
    folder.mkdir()
    (folder / "status").write_bytes(b"okay\0")
    listed = Node(folder)
    assert "status" in listed
    shutil.rmtree(folder)
    assert (listed.raw("status"), Node(folder).property_names) == (b"", [])
