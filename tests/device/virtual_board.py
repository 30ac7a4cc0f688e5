"""Serial ports with sketches behind them, on a made-up clock. No real port is opened.

Simulated: a board's reset on opening, its boot loader, and what a UART makes of a wrong speed.
"""

import errno
from types import SimpleNamespace

import numpy as np
import serial

from monitor.device import clock
from tests.device.fake_port import Heard

BOOT_S = 1.5
CH340 = (0x1A86, 0x7523)


def at_wrong_baud(data, ratio):
    """What a UART makes of bytes whose bits last `ratio` times as long as it expects."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8)[:, None], axis=1, bitorder="little")
    line = np.pad(bits, ((0, 0), (1, 2)), constant_values=((0, 0), (0, 1))).ravel()
    expected = np.pad(line, (0, int(10 / ratio) + 1), constant_values=1)
    expected = expected[(np.arange(int(len(expected) * ratio * 4)) / ratio / 4).astype(int)]
    received, free_from = [], 0
    for start in np.flatnonzero(np.diff(expected.astype(int), prepend=1) == -1).tolist():
        if start >= free_from and start + 36 < len(expected):
            received += list(np.packbits(expected[start + 6 : start + 36 : 4], bitorder="little"))
            free_from = start + 38
    return bytes(received)


class Sketch:
    """Sends (time in s, bytes) pairs after each reset, or once it has had its `command`."""

    def __init__(self, chunks=(), baud=115200, command=None, prompt=b""):
        self.chunks, self.baud, self.command, self.prompt = list(chunks), baud, command, prompt
        self.resets = 0
        self.written = b""
        self.is_open = False

    def reset(self, now_s):
        self.resets += 1
        self._booted_s = now_s + BOOT_S
        self._started_s = None if self.command else self._booted_s
        self._prompt, self._next = self.prompt, 0

    def hear(self, data, now_s):
        if now_s >= self._booted_s and self._started_s is None and data == self.command:
            self._started_s = now_s

    def sent_by(self, now_s):
        data = b""
        if now_s >= self._booted_s:
            data, self._prompt = self._prompt, b""
        while self._started_s is not None and self._next < len(self.chunks):
            at_s, chunk = self.chunks[self._next]
            if self._started_s + at_s > now_s:
                break
            data, self._next = data + chunk, self._next + 1
        return data


class _Port:
    def __init__(self, desk, name, baud, timeout):
        if name not in desk.sketches:
            raise serial.SerialException(errno.ENOENT, "no such port")
        self._desk, self._name, self._sketch = desk, name, desk.sketches[name]
        self.baudrate, self._timeout_s, self._buffer = baud, timeout, b""
        self._sketch.reset(desk.now_s)
        self._sketch.is_open = True

    dtr = property(fset=lambda self, high: high and self._sketch.reset(self._desk.now_s))

    @property
    def in_waiting(self):
        if self._desk.sketches.get(self._name) is not self._sketch:
            raise OSError(errno.EIO, "gone")
        data, ratio = self._sketch.sent_by(self._desk.now_s), self.baudrate / self._sketch.baud
        self._buffer += at_wrong_baud(data, ratio) if data and ratio != 1 else data
        return len(self._buffer)

    def read(self, size):
        until_s = self._desk.now_s + self._timeout_s
        while not self.in_waiting and self._desk.now_s < until_s:
            self._desk.sleep(0.01)
        data, self._buffer = self._buffer[:size], self._buffer[size:]
        return data

    def write(self, data):
        self._sketch.written += data
        if self.baudrate == self._sketch.baud:
            self._sketch.hear(data, self._desk.now_s)

    def reset_input_buffer(self):
        self._buffer = b""

    def set_buffer_size(self, rx_size):
        pass

    def close(self):
        self._sketch.is_open = False


class Desk(Heard):
    """`sketches` has what is plugged in, by the name of its port."""

    def __init__(self, monkeypatch):
        super().__init__()
        self.now_s, self.sketches = 100.0, {}
        made_up = SimpleNamespace(sleep=self.sleep, monotonic=lambda: self.now_s)
        monkeypatch.setattr(clock, "now_s", made_up.monotonic)
        monkeypatch.setattr("monitor.device.board.time", made_up)
        monkeypatch.setattr("monitor.device.link.time", made_up)
        monkeypatch.setattr(
            "serial.Serial", lambda name, baud, timeout, **_: _Port(self, name, baud, timeout)
        )
        monkeypatch.setattr("serial.tools.list_ports.comports", self._listing)

    def _listing(self):
        return [
            SimpleNamespace(device=name, description="", vid=CH340[0], pid=CH340[1])
            for name in self.sketches
        ]

    def sleep(self, length_s):
        self.now_s += length_s

    def run(self, board, length_s):
        until_s = self.now_s + length_s
        return self.listen(board, until=lambda: self.now_s >= until_s)

    @property
    def status(self):
        return self.statuses[-1]
