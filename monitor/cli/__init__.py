"""The `heart-monitor` command. Each command imports what it needs only when it runs."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from monitor.cli.arguments import parse_arguments
from monitor.cli.output import tell
from monitor.model.errors import MonitorError, UsageError

# command: (module, function)
_COMMANDS = {
    None: ("watch", "watch"),
    "replay": ("watch", "replay"),
    "record": ("watch", "record"),
    "analyze": ("offline", "analyze"),
    "export": ("offline", "export"),
    "ports": ("board", "ports"),
    "sketch": ("board", "sketch"),
    "upload": ("board", "upload"),
}
_INTERRUPTED = 130  # the shells' status for Ctrl-C


def main(argv: Sequence[str] | None = None) -> int:
    # The arrays here are too small for threads to pay, and starting them slows the launch.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console in a legacy code page
    arguments = parse_arguments(argv)
    module, function = _COMMANDS[arguments.command]
    try:
        status = getattr(import_module(f"monitor.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except MonitorError as error:
        tell(str(error))
        return 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        tell(f"The system refused: {error}. Check the path, its permissions and the free space.")
        return 1
    return status
