"""Draws training examples: real and simulated ECGs, distorted and in noise, and no ECG at all."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.random import Generator
from scipy import signal

from corpus.mitdb import NOISY_DURATION_S, RATE_HZ, load_noise, load_record
from corpus.scoring import heartless_signals
from monitor.dsp.ecg.cleaning import MAINS_HZ
from monitor.dsp.filters import butterworth
from monitor.model.block import Floats
from training.simulated_ecg import log_uniform, simulated_ecg

_COUNT = round(30 * RATE_HZ)
_TIMES_S = np.arange(_COUNT) / RATE_HZ
_HEARTLESS_SHARE = 0.12
_SIMULATED_SHARE = 0.35
_ODD_BEAT_SHARE = 0.3  # of real examples are centred on a beat of an unusual kind


@dataclass(frozen=True, eq=False)
class Example:
    samples: Floats
    rate_hz: float
    beats_s: Floats


def _filtered(
    samples: Floats, order: int, cutoff_hz: float, kind: Literal["lowpass", "highpass"]
) -> Floats:
    rounded_hz = 2 ** (round(3 * np.log2(cutoff_hz)) / 3)  # so that the designs can be cached
    return signal.sosfilt(butterworth(order, rounded_hz, RATE_HZ, kind), samples - samples[0])


class Examples:
    """Uses only the named records, and none of the noise that the benchmark adds."""

    def __init__(self, data: Path, names: Sequence[str], rng: Generator) -> None:
        self._rng = rng
        self._records = [[load_record(data, name, lead) for lead in (0, 1)] for name in names]
        self._heights = [[lead.qrs_height for lead in leads] for leads in self._records]
        unseen = round((NOISY_DURATION_S + 1) * RATE_HZ)
        self._noises = {
            kind: [load_noise(data, kind, channel)[unseen:] for channel in (0, 1)]
            for kind in ("EM", "MA", "BW")
        }

    def draw(self) -> Example:
        rng = self._rng
        choice = rng.random()
        if choice < _HEARTLESS_SHARE:
            return self._heartless()
        if choice < _HEARTLESS_SHARE + _SIMULATED_SHARE:
            samples, beats_s = simulated_ecg(rng, _COUNT / RATE_HZ)
            if rng.random() < 0.8:
                samples += log_uniform(rng, 0.002, 0.04) * self._recorded_noise("MA")
            stretch = 1.0
        else:
            samples, beats_s = self._real()
            stretch = round(log_uniform(rng, 0.75, 1.3) * 20) / 20
        if self._chance(0.25):
            samples = self._remoulded(samples)
        if rng.random() < 0.65:
            samples = self._through_hardware(self._in_noise(self._reshaped(samples)))
        step = rng.choice([1] * 30 + [2, 2, 2, 3, 3, 3, 4, 4, 6, 7, 9, 14])
        if step < 3 and self._chance(0.12):
            samples = samples + log_uniform(rng, 0.03, 5) * self._hum(stretch)
        if step > 1 and self._chance(0.6):
            samples = np.convolve(samples, np.ones(step), "same")
        return Example(samples[::step], RATE_HZ * stretch / step, beats_s / stretch)

    def _chance(self, share: float) -> bool:
        return self._rng.random() < share

    def _real(self) -> tuple[Floats, Floats]:
        """A stretch of one lead, or of a lead between the two, with a QRS about 1 high."""
        rng = self._rng
        number = rng.integers(len(self._records))
        leads, heights = self._records[number], self._heights[number]
        record = leads[0]
        start = int(rng.integers(len(record.samples) - _COUNT))
        symbols = np.frombuffer(record.symbols.encode(), np.uint8)
        odd = symbols != np.bincount(symbols).argmax()
        if odd.any() and self._chance(_ODD_BEAT_SHARE):
            middle = round(rng.choice(record.beats_s[odd]) * RATE_HZ)
            start = int(np.clip(middle - _COUNT // 2, 0, len(record.samples) - _COUNT))
        times_s = start / RATE_HZ + _TIMES_S
        if len(record.scored(times_s)) < _COUNT:
            return self._real()
        angle = rng.choice([0, 0, np.pi / 2, rng.uniform(0, np.pi), rng.uniform(0, np.pi)])
        samples = np.cos(angle) / heights[0] * leads[0].samples[start : start + _COUNT]
        samples += np.sin(angle) / heights[1] * leads[1].samples[start : start + _COUNT]
        beats_s = record.beats_s[slice(*record.beats_s.searchsorted(times_s[[0, -1]]))] - times_s[0]
        around = np.round(beats_s * RATE_HZ).astype(int)[:, None] + np.arange(-18, 19)
        height = np.median(np.ptp(samples.take(around, mode="clip"), axis=1))
        if height < 0.2:  # a lead in which the labelled beats cannot be seen teaches guessing
            return self._real()
        samples = (samples - np.median(samples)) / height
        if self._chance(0.15):
            samples = self._with_beats_resized(samples, beats_s)
        return samples, beats_s

    def _with_beats_resized(self, samples: Floats, beats_s: Floats) -> Floats:
        """Makes some beats smaller or larger, with their T waves."""
        gains = np.where(self._rng.random(len(beats_s)) < 0.2, log_uniform(self._rng, 0.25, 4), 1)
        knots_s = (beats_s[:, None] - [0.14, 0.08]).ravel()
        gain = np.interp(_TIMES_S, knots_s, np.column_stack([np.roll(gains, 1), gains]).ravel())
        baseline = np.interp(_TIMES_S, knots_s[::2], np.interp(knots_s[::2], _TIMES_S, samples))
        return baseline + gain * (samples - baseline)

    def _remoulded(self, samples: Floats) -> Floats:
        """Other shapes of the same beats, from echoes up to 30 ms away."""
        taps = np.zeros(23)
        taps[11] = 1
        taps[self._rng.integers(23, size=2)] += self._rng.uniform(-0.8, 0.8, 2)
        return np.convolve(samples, taps / np.linalg.norm(taps), "same")

    def _reshaped(self, samples: Floats) -> Floats:
        rng = self._rng
        if self._chance(0.15):  # taller P and T waves
            slow = signal.sosfiltfilt(butterworth(2, 6.0, RATE_HZ), samples)
            samples = samples + rng.uniform(0.3, 1.5) * slow
        if self._chance(0.15):  # breathing
            samples = samples * (1 + rng.uniform(0, 0.4) * np.sin(rng.uniform(1, 3) * _TIMES_S))
        if self._chance(0.15):  # a sudden change of amplitude
            samples = samples * log_uniform(rng, 0.1, 4) ** self._bursts()
        return samples

    def _bursts(self) -> Floats:
        """Between 0 and 1, and 1 for a few stretches."""
        gate = np.zeros(_COUNT)
        for middle_s in self._rng.uniform(0, _TIMES_S[-1], self._rng.integers(1, 5)):
            inside_s = log_uniform(self._rng, 0.15, 5) - np.abs(_TIMES_S - middle_s)
            gate = np.maximum(gate, np.minimum(inside_s / 0.1, 1))
        return gate

    def _recorded_noise(self, kind: str) -> Floats:
        rng = self._rng
        noise = self._noises[kind][rng.integers(2)]
        speed = log_uniform(rng, 0.75, 1.5)
        start = rng.integers(len(noise) - 2 * _COUNT)
        piece = noise[start : start + 2 * _COUNT][:: rng.choice([-1, 1, 1])]
        piece = np.interp(speed * np.arange(_COUNT), np.arange(len(piece)), piece)
        return rng.choice([-1, 1]) * (piece - piece.mean()) / piece.std()

    def _coloured_noise(self) -> Floats:
        low_hz = log_uniform(self._rng, 0.3, 30)
        noise = _filtered(self._rng.normal(size=_COUNT), 2, low_hz, "highpass")
        noise = _filtered(noise, 2, min(160, low_hz * log_uniform(self._rng, 2, 30)), "lowpass")
        return noise / noise.std()

    def _hum(self, stretch: float) -> Floats:
        rng = self._rng
        cycles = rng.choice(MAINS_HZ) * rng.uniform(0.99, 1.01) * _TIMES_S / stretch + rng.random()
        return np.sin(2 * np.pi * cycles) + log_uniform(rng, 0.01, 0.3) * np.sin(4 * np.pi * cycles)

    def _pops(self) -> Floats:
        """Steps and spikes, as from a loose electrode."""
        rng = self._rng
        kicks = (rng.random(_COUNT) < log_uniform(rng, 0.1, 2) / RATE_HZ) * rng.normal(size=_COUNT)
        decay = np.exp(-1 / RATE_HZ / log_uniform(rng, 0.002, 2))
        pops = signal.lfilter([1], [1, -decay], kicks)
        return _filtered(pops, 1, log_uniform(rng, 8, 150), "lowpass")

    def _in_noise(self, samples: Floats) -> Floats:
        rng = self._rng
        for share, weakest, strongest, make in (
            (0.45, 0.1, 0.55, lambda: self._recorded_noise("EM")),
            (0.25, 0.04, 0.4, lambda: self._recorded_noise("MA")),
            (0.15, 0.1, 1.5, lambda: self._recorded_noise("BW")),
            (0.2, 0.02, 0.2, self._coloured_noise),
            (0.12, 0.3, 3.0, self._pops),
        ):
            if self._chance(share):
                gate = 1.5 * self._bursts() if self._chance(0.3) else 1.0
                samples = samples + log_uniform(rng, weakest, strongest) * gate * make()
        if self._chance(0.05):  # tremor
            phase = 2 * np.pi * rng.uniform(3, 9) * _TIMES_S + self._recorded_noise("BW")
            samples = samples + log_uniform(rng, 0.03, 0.3) * np.sin(phase)
        return samples

    def _through_hardware(self, samples: Floats) -> Floats:
        rng = self._rng
        if self._chance(0.2):
            samples = _filtered(samples, rng.integers(1, 3), log_uniform(rng, 0.5, 8), "highpass")
        if self._chance(0.15):
            samples = _filtered(samples, 2, rng.uniform(18, 45), "lowpass")
        if self._chance(0.07):
            samples = np.clip(samples, *np.quantile(samples, [0.005, rng.uniform(0.97, 0.995)]))
        if self._chance(0.07):
            samples = np.round(samples * log_uniform(rng, 8, 60))
        return samples

    def _heartless(self) -> Example:
        rng = self._rng
        rate_hz, kind = RATE_HZ, rng.integers(9)
        if kind < 3:
            rate_hz = round(log_uniform(rng, 20, 500), -1) + 5 * rng.integers(2)
            signals = list(heartless_signals(rate_hz, 30, int(rng.integers(1 << 20, 1 << 30))))
            samples = signals[rng.integers(len(signals))][1]
        elif kind < 6:
            samples = self._recorded_noise(rng.choice(["EM", "EM", "MA", "BW"]))
        elif kind == 6:
            samples = self._coloured_noise() * (0.1 + self._bursts()) ** rng.integers(2)
        elif kind == 7:
            samples = self._pops() + log_uniform(rng, 0.001, 0.1) * self._coloured_noise()
        else:
            wave = rng.choice([np.sin, signal.square, signal.sawtooth])
            samples = wave(2 * np.pi * _TIMES_S / log_uniform(rng, 0.1, 3))
            samples += log_uniform(rng, 0.001, 0.1) * rng.normal(size=_COUNT)
        return Example(
            self._through_hardware(samples) if kind > 2 else samples, rate_hz, np.empty(0)
        )
