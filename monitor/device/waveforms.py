"""Simulated, lifelike heart signals in ADC counts, for the demo and the tests."""

import numpy as np

from monitor.model.block import Floats, Signal

_BREATH_HZ = 0.23
# (delay after the beat in s, width in s, height) of each wave, at 60 bpm
_WAVES = {
    "ppg": ((0.0, 0.075, 1.0), (0.11, 0.07, 0.22), (0.31, 0.1, 0.42)),
    "ecg": (
        (-0.17, 0.025, 0.12),
        (-0.028, 0.009, -0.12),
        (0.0, 0.011, 1.0),
        (0.03, 0.01, -0.24),
        (0.26, 0.05, 0.28),
    ),
}
_QRS_WIDTH_S = 0.02  # narrower waves keep their shape at any rate; the others shorten with it


class SimulatedHeart:
    """A heart with breathing, drift and sensor noise. The same seed gives the same samples."""

    def __init__(
        self, signal: Signal = "ppg", bpm: float = 72.0, rate_hz: float = 1000.0, seed: int = 0
    ) -> None:
        self._signal = signal
        self._interval_s = 60 / bpm
        self._rate_hz = rate_hz
        self._rhythm, self._noise = np.random.default_rng(seed).spawn(2)
        self._count = 0
        self._beats_s = [0.4]

    def take(self, count: int) -> tuple[Floats, Floats]:
        """The next `count` samples, and the times in seconds of the beats among them."""
        start_s, end_s = self._count / self._rate_hz, (self._count + count) / self._rate_hz
        times_s = np.arange(self._count, self._count + count) / self._rate_hz
        self._count += count
        while self._beats_s[-1] < end_s + 1:
            self._beats_s.append(self._next_beat_s(self._beats_s[-1]))
        shape = np.zeros(count)
        for beat_s in self._beats_s:
            near = slice(*np.searchsorted(times_s, (beat_s - 0.6, beat_s + 1.2)))
            shape[near] += self._beat_shape(times_s[near] - beat_s)
        beats_s = np.array([beat_s for beat_s in self._beats_s if start_s <= beat_s < end_s])
        self._beats_s = [beat_s for beat_s in self._beats_s if beat_s > end_s - 1.2]

        breath = np.sin(2 * np.pi * _BREATH_HZ * times_s)
        counts = 400 + 300 * shape * (1 + 0.07 * breath) + 12 * breath
        counts += 20 * np.sin(2 * np.pi * 0.031 * times_s) + self._noise.normal(0, 2, count)
        if self._signal == "ecg":
            counts += 14 * np.sin(2 * np.pi * 50 * times_s)
        return np.round(counts), beats_s

    def _next_beat_s(self, last_s: float) -> float:
        breathing = 0.035 * np.sin(2 * np.pi * _BREATH_HZ * last_s)
        pressure_wave = 0.02 * np.sin(2 * np.pi * 0.09 * last_s)
        jitter = self._rhythm.normal(0, 0.008)
        return last_s + self._interval_s * (1 + breathing + pressure_wave + jitter)

    def _beat_shape(self, since_beat_s: Floats) -> Floats:
        shape = np.zeros_like(since_beat_s)
        for delay_s, width_s, height in _WAVES[self._signal]:
            stretch = 1.0 if width_s < _QRS_WIDTH_S else min(1.15, self._interval_s**0.6)
            shape += height * np.exp(-0.5 * ((since_beat_s / stretch - delay_s) / width_s) ** 2)
        return shape
