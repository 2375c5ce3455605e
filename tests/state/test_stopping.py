import pytest

from support.boards import bus, lv

# asyncio closes the socket that signals wake it through, and only then lets go of the signals.
SIGNAL_IN_BETWEEN = """
import signal, sys
from asyncio.selector_events import BaseSelectorEventLoop

close = BaseSelectorEventLoop.close

def close_and_signal(loop):
    close(loop)
    signal.raise_signal(signal.{})
    print("outlived the signal", file=sys.stderr)

BaseSelectorEventLoop.close = close_and_signal
"""


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGUSR1", "SIGHUP"])
def test_a_signal_while_the_event_loop_closes_is_ignored(serve, tmp_path, name):
    (tmp_path / "sitecustomize.py").write_text(SIGNAL_IN_BETWEEN.format(name))
    daemon = serve(bus() + lv(), env={"PYTHONPATH": str(tmp_path)})
    assert daemon.stop() == 0
    assert "outlived the signal" in daemon.log
    assert "Traceback" not in daemon.log
