"""Draws training examples: real and simulated ECGs, distorted and in noise, and no ECG at all."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from corpus.bidmc_ecg import load_ecgs
from corpus.mitdb import RATE_HZ, load_record
from corpus.pacing import ATRIAL_LEAD_S, spikes, without_ventricles
from monitor.dsp.filters import butterworth
from monitor.model.block import Floats
from training.chance import log_uniform
from training.ecg.distortions import COUNT, STEPS, TIMES_S, Distortions
from training.ecg.heartless import heartless
from training.ecg.simulation import simulated_ecg

_HEARTLESS_SHARE = 0.12
_SIMULATED_SHARE = 0.3
_PACED_SHARE = 0.17
_STANDSTILL_SHARE = 0.12
_BIDMC_SHARE = 0.25  # of real examples
_ODD_BEAT_SHARE = 0.3  # of real examples are centred on a beat of an unusual kind


@dataclass(frozen=True, eq=False)
class Example:
    samples: Floats
    rate_hz: float
    beats_s: Floats


class Examples:
    """Uses the BIDMC ECGs, and only the named MIT-BIH records."""

    def __init__(self, data: Path, names: Sequence[str], rng: Generator) -> None:
        self._rng = rng
        self._records = [[load_record(data, name, lead) for lead in (0, 1)] for name in names]
        self._named = len(self._records)
        self._records += [[record] for record in load_ecgs(data)]
        self._heights = [[lead.qrs_height for lead in leads] for leads in self._records]
        self._distort = Distortions(data, rng)
        self._chance = self._distort.chance

    def draw(self) -> Example:
        rng = self._rng
        choice = rng.random()
        if choice < _HEARTLESS_SHARE:
            return Example(*heartless(rng, self._distort), np.empty(0))
        step = rng.choice(STEPS)
        paced, wide = step < 4 and self._chance(_PACED_SHARE), False
        standstill_s = (0.0, 0.0)
        if self._chance(_STANDSTILL_SHARE * (1 + paced / 2)):
            standstill_s = (rng.uniform(-4, 14), rng.uniform(18, 60))
        if choice < _HEARTLESS_SHARE + _SIMULATED_SHARE:
            wide = self._chance(0.6 if paced else 0.22)
            samples, beats_s = simulated_ecg(rng, COUNT / RATE_HZ, wide, standstill_s)
            if rng.random() < 0.8:
                samples += log_uniform(rng, 0.002, 0.04) * self._distort.recorded_noise("MA")
            stretch = 1.0
        else:
            samples, beats_s = self._real(standstill_s)
            stretch = round(log_uniform(rng, 0.75, 1.3) * 20) / 20
        if not standstill_s[1] and self._chance(0.25):
            samples = self._remoulded(samples)
        if paced:
            samples = samples + self._pacing(beats_s, wide, standstill_s)
        if self._chance(0.4 if paced or standstill_s[1] else 0.7):
            samples = self._distort.in_noise(self._reshaped(samples))
            if not paced:  # once filtered, a tall spike cannot be told from a narrow QRS
                samples = self._distort.through_hardware(samples)
        elif not paced and self._chance(0.15):  # a watch smooths all but the beats away
            samples = signal.sosfiltfilt(butterworth(4, rng.integers(20, 40), RATE_HZ), samples)
        samples = self._distort.sampled(samples, step, stretch)
        return Example(samples, RATE_HZ * stretch / step, beats_s / stretch)

    def _real(self, standstill_s: tuple[float, float]) -> tuple[Floats, Floats]:
        """A stretch of one lead, or of a lead between the two, with a QRS about 1 high."""
        rng = self._rng
        among = (self._named, len(self._records)) if self._chance(_BIDMC_SHARE) else (self._named,)
        number = rng.integers(*among)
        leads, heights = self._records[number], self._heights[number]
        record = leads[0]
        start = int(rng.integers(len(record.samples) - COUNT))
        symbols = np.frombuffer(record.symbols.encode(), np.uint8)
        odd = symbols != np.bincount(symbols).argmax()
        if odd.any() and self._chance(_ODD_BEAT_SHARE):
            middle = round(rng.choice(record.beats_s[odd]) * RATE_HZ)
            start = int(np.clip(middle - COUNT // 2, 0, len(record.samples) - COUNT))
        times_s = start / RATE_HZ + TIMES_S
        if len(record.scored(times_s)) < COUNT:
            return self._real(standstill_s)
        samples = record.samples[start : start + COUNT] / heights[0]
        if len(leads) > 1:
            angle = rng.choice([0, 0, np.pi / 2, rng.uniform(0, np.pi), rng.uniform(0, np.pi)])
            other = leads[1].samples[start : start + COUNT] / heights[1]
            samples = np.cos(angle) * samples + np.sin(angle) * other
        beats_s = record.beats_s[slice(*record.beats_s.searchsorted(times_s[[0, -1]]))] - times_s[0]
        if len(beats_s) < 2:
            return self._real(standstill_s)
        around = np.round(beats_s * RATE_HZ).astype(int)[:, None] + np.arange(-18, 19)
        height = np.median(np.ptp(samples.take(around, mode="clip"), axis=1))
        if height < 0.2:  # a lead in which the labelled beats cannot be seen teaches guessing
            return self._real(standstill_s)
        samples = (samples - np.median(samples)) / height
        if standstill_s[1]:
            lost = slice(*beats_s.searchsorted(standstill_s))
            kinds = set(record.symbols[slice(*record.beats_s.searchsorted(times_s[[0, -1]]))])
            if not len(beats_s[lost]) or kinds != {"N"} or np.diff(beats_s).min() < 0.56:
                return self._real(standstill_s)
            samples = without_ventricles(samples, RATE_HZ, beats_s, lost)
            if np.ptp(samples.take(around[lost] - 27, mode="clip"), axis=1).max() > 0.45:
                return self._real(standstill_s)  # part of a wide QRS is left
            samples += log_uniform(rng, 0.001, 0.015) * self._distort.coloured_noise()
            return samples, np.delete(beats_s, lost)
        if self._chance(0.15):
            samples = self._with_beats_resized(samples, beats_s)
        return samples, beats_s

    def _pacing(self, beats_s: Floats, wide: bool, standstill_s: tuple[float, float]) -> Floats:
        """Spikes ahead of the beats, in one chamber or both, and spikes that capture nothing."""
        rng = self._rng
        interval_s = rng.uniform(0.55, 1.2)
        own_s = np.arange(rng.random(), TIMES_S[-1], interval_s)
        if not standstill_s[1] and self._chance(0.15):  # a pacemaker that does not sense
            return self._spikes(own_s, 0.004)
        idle_s = own_s[slice(*own_s.searchsorted(standstill_s))]
        paced_s = beats_s[np.diff(beats_s, prepend=-1) > 0.45]
        if self._chance(0.4):  # on demand
            paced_s = paced_s[np.interp(paced_s, TIMES_S, self._distort.bursts()) < 0.5]
        paced_s = np.concatenate([paced_s, idle_s])
        ventricular = self._chance(0.8 if wide else 0.25)
        samples = self._spikes(paced_s - rng.uniform(0.03, 0.11), 0.0035) * ventricular
        if not ventricular or self._chance(0.5):
            widest_s = 0.003 if standstill_s[1] else 0.007
            samples += self._spikes(paced_s - rng.uniform(*ATRIAL_LEAD_S), widest_s)
        return samples

    def _spikes(self, at_s: Floats, widest_s: float) -> Floats:
        """Only a small spike is ever as wide as a narrow QRS."""
        height = log_uniform(self._rng, 0.25, 6)
        widest_s = widest_s if height < 0.7 else min(widest_s, 0.0045)
        return (
            self._rng.choice([-1, 1]) * height * spikes(self._rng, at_s, COUNT, RATE_HZ, widest_s)
        )

    def _with_beats_resized(self, samples: Floats, beats_s: Floats) -> Floats:
        """Makes some beats smaller or larger, with their T waves."""
        gains = np.where(self._rng.random(len(beats_s)) < 0.2, log_uniform(self._rng, 0.25, 4), 1)
        knots_s = (beats_s[:, None] - [0.14, 0.08]).ravel()
        gain = np.interp(TIMES_S, knots_s, np.column_stack([np.roll(gains, 1), gains]).ravel())
        baseline = np.interp(TIMES_S, knots_s[::2], np.interp(knots_s[::2], TIMES_S, samples))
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
            samples = samples * (1 + rng.uniform(0, 0.4) * np.sin(rng.uniform(1, 3) * TIMES_S))
        if self._chance(0.15):  # a sudden change of amplitude
            samples = samples * log_uniform(rng, 0.1, 4) ** self._distort.bursts()
        return samples
