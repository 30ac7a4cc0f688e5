"""A board and the whole live path on a virtual clock, with a record of what was really sent."""

import queue

import numpy as np

from monitor.device.decoder import Decoder
from monitor.device.encoder import Encoder
from monitor.device.protocol import GROUP_SAMPLES
from monitor.device.source import StreamInfo
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.choices import Choices
from monitor.live.follower import Follower
from monitor.live.session import Session
from monitor.model.block import Block


class Sender:
    """Our sketch or a plain one. `sent` has (time in s, value) for each sample that can arrive."""

    def __init__(self, signal, rate_hz, ours, rng):
        self.signal, self.rate_hz, self.ours = signal, rate_hz, ours
        self._true_hz = rate_hz * rng.uniform(0.995, 1.005)
        self._heart = SimulatedHeart(signal, rng.uniform(50, 140), rate_hz, rng.integers(1 << 30))
        self._ahead = np.empty(0)
        self._encoder = Encoder(signal, rate_hz)
        self._count = 0
        self.step = GROUP_SAMPLES if ours else max(1, round(0.05 * rate_hz))
        self.sent = []

    @property
    def now_s(self):
        return self._count / self._true_hz

    def _take(self):
        if not len(self._ahead):
            self._ahead = self._heart.take(64 * self.step)[0]
        values, self._ahead = np.split(self._ahead, [self.step])
        self._count += self.step
        return np.arange(self._count - self.step, self._count) / self._true_hz, values

    def send(self, lead_off=False, damaged=False):
        times_s, values = self._take()
        if self.ours:
            data = self._encoder.encode(values, lead_off=np.full(self.step, lead_off))
            kept = slice(0 if damaged else None)
            data = data.replace(b"\r\n%d\r" % values[5], b"\r\n\xfe?\r", damaged)
        else:
            lines = [b"!" if lead_off else b"%d" % value for value in values]
            kept = slice(0) if lead_off else slice(int(damaged), None)
            data = b"\r\n".join([b"\xfe?"] * damaged + lines[damaged:] + [b""])
        self.sent += zip(times_s[kept], values[kept], strict=True)
        return data

    def skip(self):
        self._take()
        self._encoder.drop(1)

    def reboot(self):
        self._encoder = Encoder(self.signal, self.rate_hz)


class Bench:
    """The session's `Source`. Its thread takes one read at a time, and `read_at` waits for it."""

    def __init__(self, signal):
        self.now_s = 0.0
        self.decoder = Decoder()
        self.decoder.connect("port")
        self.blocks, self.count, self.info = [], 0, None
        self._reads, self._wanted = queue.SimpleQueue(), queue.SimpleQueue()
        self._closing = False
        self.session = Session(self, signal)
        self.follower = Follower(Choices(signal))
        self.session.start()
        self._wanted.get(timeout=60)

    def read(self):
        self._wanted.put(None)
        return [] if self._closing else self._reads.get()

    def close(self):
        return self._noted(self.decoder.close(self.now_s))

    def _noted(self, events):
        for event in events:
            if isinstance(event, Block):
                self.blocks.append(event)
                self.count += len(event)
            elif isinstance(event, StreamInfo):
                assert self.info is None or not event.begins_anew(self.info), (self.info, event)
                self.info = event
        return events

    def _hand_over(self, events):
        if events:
            self._reads.put(self._noted(events))
            self._wanted.get(timeout=60)

    def read_at(self, now_s, data):
        self.now_s = max(self.now_s, now_s)
        self._hand_over(self.decoder.push(data, self.now_s))

    def replug(self):
        self._hand_over(self.decoder.disconnect(self.now_s))
        self.decoder.connect("port")

    def finish(self):
        self._closing = True
        self._reads.put([])
        self.session.close()

    def stream(self):
        """The samples and lead-off flags that the decoder has given out."""
        flags = [np.zeros(len(b), bool) if b.lead_off is None else b.lead_off for b in self.blocks]
        return np.concatenate([block.samples for block in self.blocks]), np.concatenate(flags)
