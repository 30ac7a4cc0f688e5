"""What happens to a signal between the body and the file: noise, filters, hum and sampling."""

from pathlib import Path
from typing import Literal

import numpy as np
from numpy.random import Generator
from scipy import signal

from corpus.mitdb import NOISY_DURATION_S, RATE_HZ, load_noise
from monitor.dsp.ecg.cleaning import MAINS_HZ
from monitor.dsp.filters import butterworth
from monitor.model.block import Floats
from training.chance import log_uniform

COUNT = round(30 * RATE_HZ)  # every example is so long
TIMES_S = np.arange(COUNT) / RATE_HZ
STEPS = [1] * 30 + [2, 2, 2, 3, 3, 3, 4, 4, 6, 7, 9, 14]  # one sample in so many is kept


def filtered(
    samples: Floats, order: int, cutoff_hz: float, kind: Literal["lowpass", "highpass"]
) -> Floats:
    rounded_hz = 2 ** (round(3 * np.log2(cutoff_hz)) / 3)  # so that the designs can be cached
    return signal.sosfilt(butterworth(order, rounded_hz, RATE_HZ, kind), samples - samples[0])


class Distortions:
    """For signals about 1 high. Uses none of the noise that the benchmark adds."""

    def __init__(self, data: Path, rng: Generator) -> None:
        self._rng = rng
        unseen = round((NOISY_DURATION_S + 1) * RATE_HZ)
        self._noises = {
            kind: [load_noise(data, kind, channel)[unseen:] for channel in (0, 1)]
            for kind in ("EM", "MA", "BW")
        }

    def chance(self, share: float) -> bool:
        return self._rng.random() < share

    def sampled(self, samples: Floats, step: int, stretch: float) -> Floats:
        """Every `step`th sample, perhaps with hum, for a rate of RATE_HZ * stretch / step."""
        if step < 3 and self.chance(0.12):
            samples = samples + log_uniform(self._rng, 0.03, 5) * self._hum(stretch)
        if step > 1 and self.chance(0.6):
            samples = np.convolve(samples, np.ones(step), "same")
        return samples[::step]

    def in_noise(self, samples: Floats) -> Floats:
        rng = self._rng
        for share, weakest, strongest, make in (
            (0.45, 0.1, 0.55, lambda: self.recorded_noise("EM")),
            (0.25, 0.04, 0.4, lambda: self.recorded_noise("MA")),
            (0.15, 0.1, 1.5, lambda: self.recorded_noise("BW")),
            (0.2, 0.02, 0.2, self.coloured_noise),
            (0.08, 0.1, 0.4, self._hiss),
            (0.12, 0.3, 3.0, self.pops),
        ):
            if self.chance(share):
                gate = 1.5 * self.bursts() if self.chance(0.3) else 1.0
                samples = samples + log_uniform(rng, weakest, strongest) * gate * make()
        if self.chance(0.05):  # tremor
            phase = 2 * np.pi * rng.uniform(3, 9) * TIMES_S + self.recorded_noise("BW")
            samples = samples + log_uniform(rng, 0.03, 0.3) * np.sin(phase)
        return samples

    def through_hardware(self, samples: Floats) -> Floats:
        rng = self._rng
        if self.chance(0.2):
            samples = filtered(samples, rng.integers(1, 3), log_uniform(rng, 0.5, 8), "highpass")
        if self.chance(0.15):
            samples = filtered(samples, 2, rng.uniform(18, 45), "lowpass")
        if self.chance(0.07):
            samples = np.clip(samples, *np.quantile(samples, [0.005, rng.uniform(0.97, 0.995)]))
        if self.chance(0.07):
            samples = np.round(samples * log_uniform(rng, 8, 60))
        return samples

    def bursts(self) -> Floats:
        """Between 0 and 1, and 1 for a few stretches."""
        gate = np.zeros(COUNT)
        for middle_s in self._rng.uniform(0, TIMES_S[-1], self._rng.integers(1, 5)):
            inside_s = log_uniform(self._rng, 0.15, 5) - np.abs(TIMES_S - middle_s)
            gate = np.maximum(gate, np.minimum(inside_s / 0.1, 1))
        return gate

    def recorded_noise(self, kind: str) -> Floats:
        rng = self._rng
        noise = self._noises[kind][rng.integers(2)]
        speed = log_uniform(rng, 0.75, 1.5)
        start = rng.integers(len(noise) - 2 * COUNT)
        piece = noise[start : start + 2 * COUNT][:: rng.choice([-1, 1, 1])]
        piece = np.interp(speed * np.arange(COUNT), np.arange(len(piece)), piece)
        return rng.choice([-1, 1]) * (piece - piece.mean()) / piece.std()

    def coloured_noise(self) -> Floats:
        low_hz = log_uniform(self._rng, 0.3, 30)
        noise = filtered(self._rng.normal(size=COUNT), 2, low_hz, "highpass")
        noise = filtered(noise, 2, min(160, low_hz * log_uniform(self._rng, 2, 30)), "lowpass")
        return noise / noise.std()

    def pops(self) -> Floats:
        """Steps and spikes, as from a loose electrode."""
        rng = self._rng
        kicks = (rng.random(COUNT) < log_uniform(rng, 0.1, 2) / RATE_HZ) * rng.normal(size=COUNT)
        decay = np.exp(-1 / RATE_HZ / log_uniform(rng, 0.002, 2))
        pops = signal.lfilter([1], [1, -decay], kicks)
        return filtered(pops, 1, log_uniform(rng, 8, 150), "lowpass")

    def _hiss(self) -> Floats:
        """Tense muscles, through a monitor's filter."""
        noise = filtered(self._rng.normal(size=COUNT), 1, self._rng.uniform(8, 25), "highpass")
        noise = filtered(noise, 4, self._rng.uniform(30, 70), "lowpass")
        return noise / noise.std()

    def _hum(self, stretch: float) -> Floats:
        rng = self._rng
        cycles = rng.choice(MAINS_HZ) * rng.uniform(0.99, 1.01) * TIMES_S / stretch + rng.random()
        return np.sin(2 * np.pi * cycles) + log_uniform(rng, 0.01, 0.3) * np.sin(4 * np.pi * cycles)
