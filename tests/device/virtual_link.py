"""A port and a reader on a made-up clock, so that minutes pass at once and always alike."""

import numpy as np

from monitor.device.decoder import Decoder
from monitor.device.waveforms import SimulatedHeart
from tests.device.fake_port import Heard

READ_S = 0.031


def pulse(count, rate_hz=1000.0):
    return SimulatedHeart(rate_hz=rate_hz).take(count)[0]


def later(chunks, by_s):
    return [(at_s + by_s, data) for at_s, data in chunks]


def stalled(chunks, from_s, to_s, drain=1000.0):
    """The bytes of that span are kept back, and then come `drain` times faster than they did."""
    return [
        (max(at_s, to_s + (at_s - from_s) / drain) if at_s >= from_s else at_s, data)
        for at_s, data in chunks
    ]


class VirtualLink(Heard):
    def __init__(self, mid_stream=False, **options):
        super().__init__()
        self.decoder = Decoder(**options)
        self.decoder.connect("port", mid_stream)
        self.now_s = 0.0

    def play(self, chunks, away=(np.inf, np.inf)):
        """Read (time in s, bytes) pairs as they come, but not during the span `away`."""
        waiting = b""
        for at_s, data in chunks:
            while self.now_s < at_s:
                if not away[0] < self.now_s < away[1]:
                    self.events += self.decoder.push(waiting, self.now_s)
                    waiting = b""
                self.now_s += READ_S
            waiting += data
        self.events += self.decoder.push(waiting, self.now_s)
        return self

    def replug(self, at_s, mid_stream=False):
        self.events += self.decoder.disconnect(self.now_s)
        self.decoder.connect("port", mid_stream)
        self.now_s = at_s
        return self

    def close(self):
        self.events += self.decoder.close(self.now_s)
        return self


def decode(stream, **options):
    """All of a stream that arrived in one read."""
    return VirtualLink(**options).play([(0.0, stream)]).close()


def assert_one_gap(samples, before, after, gap, tolerance):
    np.testing.assert_array_equal(samples[: len(before)], before)
    np.testing.assert_array_equal(samples[-len(after) :], after)
    between = samples[len(before) : -len(after)]
    assert np.isnan(between).all()
    assert abs(len(between) - gap) <= tolerance
