"""Keeps the computer from sleeping, and macOS from napping this program."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

_USER_INITIATED = 0x00FFFFFF  # NSActivityUserInitiated: no App Nap, and no idle sleep


def stay_awake() -> threading.Event:
    """Until the event is set. The screen may still turn off, and a closed lid still sleeps."""
    over = threading.Event()
    # wakepy must begin and end in one thread, and a desktop may be slow to answer it.
    threading.Thread(target=_hold, args=(over,), name="awake", daemon=True).start()
    return over


def _hold(over: threading.Event) -> None:
    # A system that refuses, such as a server without a desktop, records all the same.
    with suppress(Exception), ExitStack() as held:
        with suppress(Exception):
            from wakepy import keep

            held.enter_context(keep.running(on_fail="pass"))
        if sys.platform == "darwin":
            with suppress(Exception):
                held.enter_context(_without_app_nap())
        over.wait()


@contextmanager
def _without_app_nap() -> Iterator[None]:
    ctypes.CDLL("/System/Library/Frameworks/Foundation.framework/Foundation")
    objc = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
    pointer = ctypes.c_void_p
    objc.objc_getClass.restype = objc.sel_registerName.restype = pointer

    def send(receiver: int, selector: bytes, *arguments: Any) -> int:  # noqa: ANN401
        # On Apple silicon objc_msgSend must be called through the method's exact prototype.
        prototype = ctypes.CFUNCTYPE(pointer, pointer, pointer, *map(type, arguments))
        method = prototype(("objc_msgSend", objc))
        return method(receiver, objc.sel_registerName(selector), *arguments)

    process = send(objc.objc_getClass(b"NSProcessInfo"), b"processInfo")
    text = ctypes.c_char_p(b"Recording")
    reason = pointer(send(objc.objc_getClass(b"NSString"), b"stringWithUTF8String:", text))
    options = ctypes.c_uint64(_USER_INITIATED)
    activity = send(send(process, b"beginActivityWithOptions:reason:", options, reason), b"retain")
    try:
        yield
    finally:
        send(process, b"endActivity:", pointer(activity))
        send(activity, b"release")
