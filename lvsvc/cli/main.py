"""The lvsvc command's entry point. It prints an error as a line or two, never a traceback."""

import importlib
import io
import os
import signal
import sys

from lvsvc.cli.arguments import make_parser
from lvsvc.errors import Error
from lvsvc.text import printable


def main(argv: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    arguments = make_parser().parse_args(argv)
    module, function = arguments.handler.split(".")
    try:
        status = getattr(importlib.import_module(f"lvsvc.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # Otherwise Python would flush the broken pipe again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (Error, OSError) as error:
        for line in str(error).splitlines() or [type(error).__name__]:
            print(f"lvsvc: {printable(line)}", file=sys.stderr)
        return error.exit_status if isinstance(error, Error) else 1
    except MemoryError:
        pass  # the memory is free again only once the exception has gone
    else:
        return int(status or 0)
    print("lvsvc: there is not enough memory for this", file=sys.stderr)
    return 1
