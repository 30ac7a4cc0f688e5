"""A board on a pseudo-terminal, for tests that read a port for real.

with FakePort() as port:
    port.play(sketch_chunks(samples))   # starts once the monitor has opened the port
    ...                                 # Board(port.path), or --port port.path
    port.wait()                         # all was sent, and read
"""

import os
import select
import sys
import threading
import time

import numpy as np
import pytest

from monitor.device.encoder import Encoder
from monitor.device.source import LinkStatus, StreamInfo
from monitor.model.block import Block

CHUNK_S = 0.01
BOOT_S = 0.3  # a real board is quiet for a while after its port was opened
TIMEOUT_S = 60.0


def _chunks(count, rate_hz):
    size = max(1, round(CHUNK_S * rate_hz))
    for start in range(0, count, size):
        yield min(start + size, count) / rate_hz, slice(start, start + size)


def sketch_chunks(samples, rate_hz=1000.0, signal="ppg", motion=None, lead_off=None, encoder=None):
    """(time in s, bytes) of our sketch, sent at `rate_hz` while it states 1000 Hz."""
    encoder = encoder or Encoder(signal)
    for at_s, rows in _chunks(len(samples), rate_hz):
        extras = (None if extra is None else extra[rows] for extra in (motion, lead_off))
        yield at_s, encoder.encode(samples[rows], *extras)


def plain_chunks(samples, rate_hz=1000.0, layout=b"%d\r\n"):
    """(time in s, bytes) of a sketch that prints only its samples."""
    for at_s, rows in _chunks(len(samples), rate_hz):
        yield at_s, b"".join(layout % sample for sample in samples[rows])


class FakePort:
    """`path` is the port's name. With `link`, it is that symbolic link, which can be reused."""

    def __init__(self, link=None):
        if sys.platform == "win32":
            pytest.skip("needs a POSIX pseudo-terminal")
        import termios
        import tty

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        # Opening a serial port sets its speed, so a change from this one shows that it happened.
        settings = termios.tcgetattr(self._slave)
        settings[4:6] = [termios.B50, termios.B50]
        termios.tcsetattr(self._slave, termios.TCSANOW, settings)
        os.set_blocking(self._master, False)
        self.path = os.ttyname(self._slave)
        self._link = link
        if link is not None:
            link.symlink_to(self.path)
            self.path = str(link)
        self._stop = threading.Event()
        self._player = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    @property
    def was_opened(self):
        import termios

        return termios.tcgetattr(self._slave)[4] != termios.B50

    @property
    def was_written_to(self):
        return bool(select.select([self._master], [], [], 0)[0])

    @property
    def is_done(self):
        """Whether all was sent and the monitor has read it."""
        playing = self._player is not None and self._player.is_alive()
        return not playing and not select.select([self._slave], [], [], 0)[0]

    def write(self, data):
        """Send bytes now. If the monitor lags, wait for it and lose nothing."""
        while data and not self._stop.is_set():
            if select.select([], [self._master], [], 0.05)[1]:
                try:
                    data = data[os.write(self._master, data) :]
                except BlockingIOError:
                    time.sleep(0.001)

    def play(self, chunks, boot_s=BOOT_S):
        """Send (time in s, bytes) pairs in the background, once the port has been opened."""
        self._player = threading.Thread(target=self._play, args=(chunks, boot_s), daemon=True)
        self._player.start()

    def _play(self, chunks, boot_s):
        while not self.was_opened:
            if self._stop.wait(0.01):
                return
        started_s = time.monotonic() + boot_s
        for at_s, data in chunks:
            if self._stop.wait(max(0.0, started_s + at_s - time.monotonic())):
                return
            self.write(data)

    def wait(self):
        deadline_s = time.monotonic() + TIMEOUT_S
        while not self.is_done:
            assert time.monotonic() < deadline_s, "the port was not read to its end"
            time.sleep(0.02)

    def unplug(self):
        if self._stop.is_set():
            return
        self._stop.set()
        if self._player is not None:
            self._player.join()
        if self._link is not None:
            self._link.unlink()
        os.close(self._master)
        os.close(self._slave)


class Heard:
    """The events of a source, sorted by kind."""

    def __init__(self, events=()):
        self.events = list(events)

    def listen(self, source, until):
        deadline_s = time.monotonic() + TIMEOUT_S
        while not until():
            assert time.monotonic() < deadline_s, f"gave up after {self.statuses}"
            self.events += source.read()
        return self

    def _of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def blocks(self):
        return self._of(Block)

    @property
    def infos(self):
        return self._of(StreamInfo)

    @property
    def statuses(self):
        return self._of(LinkStatus)

    @property
    def state(self):
        return self.statuses[-1].state if self.statuses else None

    @property
    def samples(self):
        return np.concatenate([np.empty(0), *(block.samples for block in self.blocks)])
