"""Writing to a terminal."""

import contextlib
import sys


def printable(text: str) -> str:
    """Text from a file or a user, without the control characters that would steer a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


def tell(message: str) -> None:
    """A line on standard error. A terminal that has gone must not end a recording."""
    with contextlib.suppress(OSError):
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)
