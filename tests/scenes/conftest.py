import pytest

from lvsvc.scenes.director import Director


@pytest.fixture
def direct(harness, stack):
    """Scenes on the harness, where every state of the outputs can be seen."""

    def start(text, clock=None):
        sign = harness(text)
        sign.director = sign.run(Director, sign.engine, None, clock)
        stack.callback(sign.run, sign.director.close)
        sign.run(sign.director.follow_board, True)
        sign.wait_for(lambda: all(row[2] != "making" for row in sign.director.describe()))
        return sign

    return start
