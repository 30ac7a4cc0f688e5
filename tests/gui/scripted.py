"""A source whose events a test hands over, with no port and no waiting for real time."""

import queue

import numpy as np

from monitor.device.source import LinkStatus, StreamInfo
from monitor.device.transcript import Transcript
from monitor.model.block import Block

PORT = "COM7"
RATE_HZ = 250.0


class ScriptedBoard:
    """`orders` lists what the window has asked of it."""

    def __init__(self, request):
        self.request = request
        self.transcript = Transcript()
        self.orders = []
        self.sampled_s = None
        self._events = queue.Queue()

    def emit(self, *events):
        self._events.put(list(events))

    def begin(self, signal=None, **facts):
        self.emit(LinkStatus("streaming", PORT), StreamInfo(RATE_HZ, signal=signal, **facts))

    def stream(self, samples, **channels):
        self.emit(Block(np.asarray(samples, float), **channels))

    def wait(self):
        """Until the session has taken in all that was emitted."""
        self.emit()
        self._events.join()

    def read(self):
        try:
            events = self._events.get(timeout=0.02)
        except queue.Empty:
            return []
        self._events.task_done()
        return events

    def close(self):
        self.orders.append("close")
        return []

    def send(self, text):
        self.orders.append(("send", text))

    def choose_columns(self, columns):
        self.orders.append(("columns", columns))

    def choose_signal(self, signal):
        self.orders.append(("signal", signal))

    def restart(self):
        self.orders.append("restart")

    def disconnect(self):
        self.orders.append("disconnect")
        return [LinkStatus("failed", PORT, "The port is closed.", "disconnected", released=True)]

    def reconnect(self):
        self.orders.append("reconnect")
