"""Simulated, lifelike heart signals in ADC counts, for the demo and the tests."""

import numpy as np

from monitor.device.protocol import IDENTITIES, RATE_HZ
from monitor.device.setting import Sensor
from monitor.model.block import Floats, Signal

ARRIVAL_S = 0.22  # from an R peak to the steepest rise of its pulse, in the demo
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
_IDLE_COUNTS = 400
# A MAX30102's level, and its counts for one of ours. More blood reflects less light.
_INFRARED, _RED = (118_000, -4.5), (96_000, -2.0)


class SimulatedHeart:
    """A heart with breathing, drift and sensor noise. The same seed gives the same samples."""

    def __init__(
        self,
        signal: Signal = "ppg",
        bpm: float = 72.0,
        rate_hz: float = 1000.0,
        seed: int = 0,
        arrival_s: float | None = None,
    ) -> None:
        """With `arrival_s`, a pulse rises fastest that long after its beat, up to 0.5 s."""
        self._signal = signal
        self._interval_s = 60 / bpm
        self._rate_hz = rate_hz
        self._rhythm, self._noise, other_noise = np.random.default_rng(seed).spawn(3)
        self._delay_s = 0.0
        if arrival_s is not None:
            self._delay_s, self._noise = arrival_s - self._steepest_s(), other_noise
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
        for beat_s in np.add(self._beats_s, self._delay_s):
            near = slice(*np.searchsorted(times_s, (beat_s - 0.6, beat_s + 1.2)))
            shape[near] += self._beat_shape(times_s[near] - beat_s)
        beats_s = np.array([beat_s for beat_s in self._beats_s if start_s <= beat_s < end_s])
        self._beats_s = [at_s for at_s in self._beats_s if at_s + self._delay_s > end_s - 1.2]

        breath = np.sin(2 * np.pi * _BREATH_HZ * times_s)
        counts = _IDLE_COUNTS + 300 * shape * (1 + 0.07 * breath) + 12 * breath
        counts += 20 * np.sin(2 * np.pi * 0.031 * times_s) + self._noise.normal(0, 2, count)
        if self._signal == "ecg":
            counts += 14 * np.sin(2 * np.pi * 50 * times_s)
        return np.round(counts), beats_s

    def _next_beat_s(self, last_s: float) -> float:
        breathing = 0.035 * np.sin(2 * np.pi * _BREATH_HZ * last_s)
        pressure_wave = 0.02 * np.sin(2 * np.pi * 0.09 * last_s)
        jitter = self._rhythm.normal(0, 0.008)
        return last_s + self._interval_s * (1 + breathing + pressure_wave + jitter)

    def _steepest_s(self) -> float:
        since_beat_s = np.linspace(-0.3, 0, 6001)
        return float(since_beat_s[np.gradient(self._beat_shape(since_beat_s)).argmax()])

    def _beat_shape(self, since_beat_s: Floats) -> Floats:
        shape = np.zeros_like(since_beat_s)
        for delay_s, width_s, height in _WAVES[self._signal]:
            stretch = 1.0 if width_s < _QRS_WIDTH_S else min(1.15, self._interval_s**0.6)
            shape += height * np.exp(-0.5 * ((since_beat_s / stretch - delay_s) / width_s) ** 2)
        return shape


class SimulatedSensor:
    """That heart as one of the sketch's settings reads it, by default at that setting's rate."""

    def __init__(
        self,
        sensor: Sensor,
        bpm: float = 72.0,
        rate_hz: float | None = None,
        seed: int = 0,
        arrival_s: float = ARRIVAL_S,
    ) -> None:
        self._sensor = sensor
        self.rate_hz = rate_hz or IDENTITIES[sensor].rate_hz or RATE_HZ
        self._heart = SimulatedHeart(IDENTITIES[sensor].signal or "ppg", bpm, self.rate_hz, seed)
        self._pulse = SimulatedHeart("ppg", bpm, self.rate_hz, seed, arrival_s)

    def take(self, count: int) -> tuple[Floats, Floats]:
        """As `SimulatedHeart.take`, in two columns for ECG and pulse, or infrared and red."""
        samples, beats_s = self._heart.take(count)
        if self._sensor == "both":
            samples = np.column_stack([samples, self._pulse.take(count)[0]])
        elif self._sensor == "max30102":
            levels, gains = np.transpose([_INFRARED, _RED])
            samples = np.round(levels + np.outer(samples - _IDLE_COUNTS, gains))
        return samples, beats_s
