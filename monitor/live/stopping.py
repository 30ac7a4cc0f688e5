"""Turns the ways in which a system asks a program to end into one orderly stop."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# SIGHUP is a closed terminal; SIGBREAK is Ctrl-Break on Windows. No system has all four.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def on_stop_request(stop: Callable[[], None]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        numbers.remove(signal.SIGHUP)  # under nohup, the recording is meant to outlive it
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
