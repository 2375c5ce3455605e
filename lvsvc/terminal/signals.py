import signal


def end_like_ctrl_c() -> None:
    """So that a command cleans up however it is asked to end."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.default_int_handler)
