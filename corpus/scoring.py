"""Scoring and signals that the benchmarks share."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import signal

from monitor.model.block import Floats

TOLERANCE_S = 0.15


@dataclass(frozen=True)
class Score:
    matched: int = 0
    false: int = 0
    missed: int = 0

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.matched + other.matched, self.false + other.false, self.missed + other.missed
        )

    @property
    def errors(self) -> int:
        return self.false + self.missed

    @property
    def f1_percent(self) -> float:
        return 200 * self.matched / (2 * self.matched + self.errors)


def match_beats(reference_s: Floats, found_s: Floats) -> list[tuple[int, int]]:
    """Index pairs of the largest one-to-one matching within the tolerance."""
    reference, found = reference_s.tolist(), found_s.tolist()
    pairs, i, j = [], 0, 0
    while i < len(reference) and j < len(found):
        if abs(found[j] - reference[i]) <= TOLERANCE_S:
            pairs.append((i, j))
            i, j = i + 1, j + 1
        elif found[j] < reference[i]:
            j += 1
        else:
            i += 1
    return pairs


def score_beats(reference_s: Floats, found_s: Floats) -> Score:
    matched = len(match_beats(reference_s, found_s))
    return Score(matched, len(found_s) - matched, len(reference_s) - matched)


def heartless_signals(rate_hz: float, duration_s: float, seed: int) -> Iterator[tuple[str, Floats]]:
    """Simulated input with no heart attached, in ADC counts."""
    rng = np.random.default_rng(seed)
    count = round(rate_hz * duration_s)
    times_s = np.arange(count) / rate_hz

    def counts(values: Floats, deviation: float) -> Floats:
        return np.round(512 + deviation * (values - values.mean()) / values.std())

    def white() -> Floats:
        return rng.normal(size=count)

    spectrum = np.fft.rfft(white())
    pink = np.fft.irfft(spectrum / np.sqrt(np.maximum(np.arange(len(spectrum)), 1)), count)
    heart_band = signal.butter(4, (0.5, 4), "bandpass", fs=rate_hz, output="sos")
    yield "flat", np.full(count, 512.0)
    yield "idle ADC", counts(white(), 0.6)
    yield "white", counts(white(), 50)
    yield "pink", counts(pink, 50)
    yield "0.5 to 4 Hz noise", counts(signal.sosfilt(heart_band, white()), 50)
    yield "drift", counts(np.cumsum(white()), 80)
    for mains_hz in (50, 60):
        hum = np.sin(2 * np.pi * (mains_hz + rng.uniform(-0.05, 0.05)) * times_s)
        yield f"{mains_hz} Hz hum", counts(hum + 0.02 * white(), 100)
    yield "railed", 1023.0 - (rng.random(count) < 0.02)
    yield "rail to rail", np.clip(counts(pink, 3000), 0, 1023)
