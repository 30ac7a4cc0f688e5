"""One open serial port. It is only ever read."""

import contextlib
import errno
import sys
import time

import serial

from monitor.device import advice
from monitor.model.errors import MonitorError

_WAIT_S = 0.15
_LISTEN_S = 0.02  # a USB bridge passes on what it has within 16 ms
_MAX_LISTEN_S = 0.1  # on a busy computer the look may come too late to tell
_MAX_READ_BYTES = 1 << 18
_WINDOWS_BUFFER_BYTES = 1 << 20  # the driver's own holds under a second


class LinkError(MonitorError):
    """The port cannot be opened or read."""


class Link:
    def __init__(self, port: str, baud: int) -> None:
        self.port = port
        self._lost = False
        try:
            self._serial = serial.Serial(port, baud, timeout=_WAIT_S, exclusive=True)
        except Exception as error:  # pyserial lets termios.error and others through
            raise LinkError(_explain(error, port, baud)) from error
        if sys.platform == "win32":
            self._serial.set_buffer_size(rx_size=_WINDOWS_BUFFER_BYTES)

    def is_mid_stream(self) -> bool:
        """Just after opening: whether bytes were flowing already. A board that boots is quiet."""
        too_late_s = time.monotonic() + _MAX_LISTEN_S
        time.sleep(_LISTEN_S)
        return bool(self._waiting()) and time.monotonic() < too_late_s

    def read(self, wait: bool = True) -> bytes:
        """All that has arrived. With nothing there yet, wait a moment for it."""
        data = b""
        try:
            if wait and not self._lost:
                data = self._serial.read(max(1, self._serial.in_waiting))
            while len(data) < _MAX_READ_BYTES and (waiting := self._serial.in_waiting):
                data += self._serial.read(waiting)
        except OSError:
            self._lost = True
        if self._lost and not data:
            # A read also fails when a program that ignores the lock took the bytes first.
            explain = advice.vanished if self._waiting() is None else advice.busy
            raise LinkError(explain(self.port))
        return data

    def _waiting(self) -> int | None:
        """How many bytes have arrived, or None if the port is gone."""
        try:
            return self._serial.in_waiting
        except OSError:
            return None

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.close()


def _explain(error: Exception, port: str, baud: int) -> str:
    code, text = getattr(error, "errno", None), str(error)
    # On Windows pyserial keeps only the cause's repr, and a port in use is "access denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in text:
        return advice.busy(port)
    if code in (errno.EACCES, errno.EPERM):
        return advice.refused(port)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in text:
        return advice.missing(port)
    if isinstance(error, ValueError | OverflowError | NotImplementedError):
        return advice.unsupported_baud(port, baud)
    return advice.unusable(port)
