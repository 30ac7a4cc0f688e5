"""One open serial port."""

import contextlib
import errno
import re
import sys
import time

import serial

from monitor.device import advice
from monitor.device.source import Trouble
from monitor.model.errors import MonitorError

_WAIT_S = 0.15
_LISTEN_S = 0.02  # a USB bridge passes on what it has within 16 ms
_MAX_LISTEN_S = 0.1  # on a busy computer the look may come too late to tell
_MAX_READ_BYTES = 1 << 18
_WINDOWS_BUFFER_BYTES = 1 << 20  # the driver's own holds under a second
_WRITE_S = 0.2  # a board on native USB that never reads would block a write for good
_RESET_S = 0.05
_WINDOWS_ERROR = re.compile(r", None, (\d+)\)")
_ACCESS_DENIED, _DEVICE_NOT_FUNCTIONING = "5", "31"


class LinkError(MonitorError):
    """The port cannot be opened or read."""

    def __init__(self, message: str, is_gone: bool = False) -> None:
        super().__init__(message)
        self.trouble = Trouble("no board" if is_gone else "port", message, is_final=True)


def open_port(port: str, baud: int, timeout_s: float) -> serial.Serial:
    """For this program alone. On most boards, opening the port starts the sketch anew."""
    try:
        return serial.Serial(port, baud, timeout=timeout_s, exclusive=True)
    except Exception as error:  # pyserial lets termios.error and others through
        message = _explain(error, port, baud)
        raise LinkError(message, is_gone=message == advice.missing(port)) from error


class Link:
    def __init__(self, port: str, baud: int) -> None:
        self.port = port
        self._lost = False
        self._serial = open_port(port, baud, _WAIT_S)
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
            is_gone = self._waiting() is None
            raise LinkError((advice.vanished if is_gone else advice.busy)(self.port), is_gone)
        return data

    def set_baud(self, baud: int) -> bool:
        """Change speed, which resets no board. False if the port cannot run at that one."""
        before = self._serial.baudrate
        try:
            self._serial.baudrate = baud
            self._serial.reset_input_buffer()
        except Exception:  # as on opening; a port that has gone shows at the next read
            with contextlib.suppress(Exception):
                self._serial.baudrate = before
            return False
        return True

    def write_line(self, text: str) -> None:
        with contextlib.suppress(Exception):  # a port that has gone shows at the next read
            self._serial.write_timeout = _WRITE_S
            self._serial.write(text.encode(errors="surrogateescape") + b"\n")

    def reset_board(self) -> None:
        with contextlib.suppress(OSError):  # not every port has the line for it
            self._serial.dtr = False
            time.sleep(_RESET_S)
            self._serial.dtr = True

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
    windows_code = found[1] if (found := _WINDOWS_ERROR.search(text)) else None
    if code in (errno.EBUSY, errno.EAGAIN) or windows_code == _ACCESS_DENIED:
        return advice.busy(port)
    if windows_code == _DEVICE_NOT_FUNCTIONING:
        return advice.driver_fails(port)
    if code in (errno.EACCES, errno.EPERM):
        return advice.refused(port)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in text:
        return advice.missing(port)
    if isinstance(error, ValueError | OverflowError | NotImplementedError):
        return advice.unsupported_baud(port, baud)
    return advice.unusable(port)
