"""The bounds on replies, with the time under control."""

from lvsvc.protocols.replies import ReplyQueue


def test_a_query_that_is_repeated_is_answered_once_and_in_time():
    queue = ReplyQueue(0.5)
    for _ in range(100):
        queue.add("poll", 10.0)
    assert 10.0 <= queue.due_s <= 10.5
    assert queue.take_due(9.9) == []
    assert queue.take_due(10.5) + queue.take_due(99) == ["poll"]


def test_few_queries_wait():
    queue = ReplyQueue(0.5)
    for sender in range(1000):
        queue.add(sender, 0.0)
    assert len(queue.take_due(1.0)) == 16


def test_after_a_burst_100_packets_go_out_in_a_second():
    queue = ReplyQueue(0.5)
    assert queue.may_send(255, 0.0)
    assert sum(queue.may_send(1, step / 1024) for step in range(10 * 1024 + 1)) == 1000
    assert not queue.may_send(256, 9999.0)
