"""Our reader gives what the library's own decoding does, however the bytes arrive."""

import os
import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lvsvc.ipc import library
from lvsvc.ipc.library import Message, MessageFlag, Variant
from lvsvc.ipc.reader import Reader
from lvsvc.ipc.repeats import RepeatedCall


@pytest.fixture
def dbus_library():
    """This process has chosen its library already."""


def encoded(serial, first, options, sender=":1.1", flags=MessageFlag.NONE):
    signature = "aya{sv}" if isinstance(first, bytes) else "a{say}a{sv}"
    call = {"signature": signature, "body": [first, options], "serial": serial, "flags": flags}
    return bytes(Message(path="/", member="Set", sender=sender, **call)._marshall(False))


def facts(call):
    return call.serial, call.sender, call.signature, call.flags, list(call.body)


def read(pieces):
    """Each piece is some bytes and their descriptors. Returns the calls."""
    ours, theirs = socket.socketpair()
    calls = []
    with ours, theirs:
        ours.setblocking(False)
        reader = Reader(ours, library._decode, calls.append, pytest.fail)
        reader.on_repeat = lambda call, is_alone: calls.append(call)
        for group in pieces:
            for data, descriptors in group:
                socket.send_fds(theirs, [data], descriptors)
            for _ in range(len(group) + 1):  # a turn may end early
                reader.read()
    return calls


levels = st.binary(max_size=9)
arguments = st.tuples(
    levels | st.dictionaries(st.text("aé", max_size=5), levels, max_size=3),
    st.sampled_from([{}, {"layer": Variant("s", "a")}, {"fade_ms": Variant("t", 1)}]),
    st.sampled_from([":1.1", ":1.22"]),
    st.sampled_from([MessageFlag.NONE, MessageFlag.NO_REPLY_EXPECTED]),
)


@given(st.lists(arguments, min_size=1, max_size=20), st.integers(1, 400))
def test_any_calls_in_pieces_of_any_size(calls, piece_bytes):
    messages = [encoded(serial, *call) for serial, call in enumerate(calls * 2, 1)]
    data = b"".join(messages)
    found = read([(data[at : at + piece_bytes], [])] for at in range(0, len(data), piece_bytes))
    assert [*map(facts, found)] == [facts(library._decode(each)) for each in messages]
    assert all(isinstance(call, RepeatedCall) for call in found[len(calls) :])


@pytest.mark.parametrize("size", [1, 20_000])
def test_a_descriptor_goes_with_its_own_message(size):
    with open(os.devnull) as file:
        frames = [(1, []), (size, [file.fileno()]), (2, []), (3, [file.fileno()])]
        calls = read([[(encoded(1, bytes(length), {}), fds) for length, fds in frames]])
    assert [len(call.unix_fds) for call in calls] == [0, 1, 0, 1]
    for call in calls:
        library.close_descriptors(call)
