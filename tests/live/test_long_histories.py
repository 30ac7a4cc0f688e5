"""Minutes of mixed mishaps through the decoder, session, recorder and scope.

HEART_MONITOR_HISTORIES=300 runs that many histories, for a longer search by hand.
"""

import os

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import monitor
from monitor.dsp.methods import methods_for
from monitor.model.recording import Recording
from tests.live.bench import Bench, Sender

RATES_HZ = (1000, 200, 360, 50, 125, 250, 500, 100, 192)
HISTORIES = int(os.environ.get("HEART_MONITOR_HISTORIES", len(RATES_HZ)))
LENGTH_S = 130
UNDECIDED_S = 3  # the latest beats are still pending, live


class History:
    def __init__(self, seed, folder):
        self.rng, self.folder = np.random.default_rng(seed), folder
        rate_hz = RATES_HZ[seed % len(RATES_HZ)]
        signal = "ppg" if rate_hz < 100 or seed % 4 == 3 else "ecg"
        self.sender = Sender(signal, rate_hz, rate_hz >= 100 and seed % 2 == 0, self.rng)
        self.bench = Bench(signal)
        self.breaks = 0
        self.beats_s = set()
        self.path = None
        self.start()

    def steps(self, shortest_s, longest_s):
        length_s = np.exp(self.rng.uniform(np.log(shortest_s), np.log(longest_s)))
        return range(1 + int(length_s * self.sender.rate_hz / self.sender.step))

    def read(self, data, watched=True):
        self.bench.read_at(self.sender.now_s + self.rng.uniform(0, 0.016), data)
        if watched:
            self.look()

    def look(self):
        follower = self.bench.follower
        follower.catch_up(self.bench.session)
        assert not follower.fault
        self.beats_s.update(follower.scope.beats_s.tolist() if follower.scope else ())

    def flow(self, shortest_s=3, longest_s=10):
        for _ in self.steps(shortest_s, longest_s):
            self.read(self.sender.send())

    def lead_off(self):
        flickering = self.rng.random() < 0.3
        for step in self.steps(0.02, 20):
            off = self.sender.signal == "ecg" and not (flickering and step % 2)
            self.read(self.sender.send(lead_off=off))

    def junk(self):
        self.read(self.sender.send(damaged=True))

    def silence(self):
        self.breaks += not self.sender.ours
        for _ in self.steps(0.02 if self.sender.ours else 0.8, 20):
            self.sender.skip()
            self.read(b"")

    def reset(self):
        unplugged = self.rng.random() < 0.5
        if unplugged:
            self.bench.replug()
        for _ in self.steps(1, 20):
            self.sender.skip()
            if not unplugged:
                self.read(b"")
        self.sender.reboot()
        self.breaks += 1

    def stall(self):
        backlog = b""
        for _ in self.steps(0.1, 4):
            backlog += self.sender.send()
            self.read(b"")
        self.read(backlog)

    def frozen_screen(self):
        for _ in self.steps(0.5, 15):
            self.read(self.sender.send(), watched=False)

    def mark(self):
        if self.path:
            self.markers.append((self.bench.count - self.first, f"marker {len(self.markers)}"))
            self.bench.session.mark(self.markers[-1][1])

    def change_method(self):
        self.check_beats()
        follower = self.bench.follower
        entry = self.rng.choice(methods_for(self.sender.signal))
        follower.choose(follower.choices.with_method(entry.name))
        self.beats_s = set()

    def start_or_stop(self):
        if self.path:
            self.bench.session.stop_recording()
            self.check_file()
        else:
            self.start()

    def start(self):
        self.path = self.folder / f"from-{self.bench.count}.txt"
        self.first, self.markers = self.bench.count, []
        self.bench.session.start_recording(self.path)

    def check_file(self):
        recording = monitor.read(self.path, rate_hz=self.bench.info.rate_hz)
        samples, lead_off = (channel[self.first :] for channel in self.bench.stream())
        assert_array_equal(recording.samples, samples)
        assert_array_equal(False if recording.lead_off is None else recording.lead_off, lead_off)
        assert [marker.text for marker in recording.markers] == [text for _, text in self.markers]
        marked_s = [position / recording.rate_hz for position, _ in self.markers]
        assert_allclose([marker.time_s for marker in recording.markers], marked_s, atol=0.15)
        assert not [warning for warning in recording.warnings if "cut short" in warning]
        self.path = None

    def check_beats(self):
        self.look()
        scope = self.bench.follower.scope
        samples, lead_off = self.bench.stream()
        samples[: scope.first_sample], lead_off[: scope.first_sample] = np.nan, False
        seen = Recording(rate_hz=scope.rate_hz, samples=samples, lead_off=lead_off)
        offline = monitor.analyze(seen, method=scope.method.name, live=True)
        live_s, settled_s = np.array(sorted(self.beats_s)), scope.now_s - UNDECIDED_S
        assert_allclose(live_s, offline.beat_times_s[: len(live_s)], atol=1e-4)
        assert (offline.beat_times_s[len(live_s) :] > settled_s).all()
        for reading in scope.readings:
            assert reading.quality == offline.rate_track[int(reading.time_s) - 1].quality

    def check_stream(self):
        times_s, values = np.array(self.sender.sent).T
        samples, _ = self.bench.stream()
        present = np.flatnonzero(np.isfinite(samples))
        assert_array_equal(samples[present], values)
        rate_hz = self.bench.info.true_rate_hz or self.bench.info.rate_hz
        assert_allclose(present / rate_hz, times_s, atol=0.3 + 0.3 * self.breaks)


MISHAPS = (
    *[History.lead_off] * 3, History.junk, History.silence, History.reset, History.stall,
    History.frozen_screen, History.mark, History.change_method, History.start_or_stop,
)  # fmt: skip


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_nothing_throws_nothing_is_lost_and_live_equals_analyze(tmp_path, seed):
    history = History(seed, tmp_path)
    try:
        history.flow(4, 6)
        while history.sender.now_s < LENGTH_S:
            history.rng.choice(MISHAPS)(history)
            history.flow()
    finally:
        history.bench.finish()
    history.check_stream()
    history.check_beats()
    if history.path:
        history.check_file()
