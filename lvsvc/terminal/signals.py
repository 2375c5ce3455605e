"""Makes SIGTERM and SIGHUP end a command in the same way as Ctrl-C."""

import signal


def end_like_ctrl_c() -> None:
    """Turn each of these signals into KeyboardInterrupt, so that the command can clean up."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.default_int_handler)
