"""Random curves that the simulations are made of, all at `RATE_HZ`."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from monitor.model.block import Floats
from training.chance import log_uniform

RATE_HZ = 100


def any_of(rng: Generator, chances: dict[str, float]) -> str:
    return str(rng.choice(list(chances), p=list(chances.values())))


def unit(values: Floats) -> Floats:
    return (values - values.mean(axis=0)) / (values.std() + 1e-12)


def wander(rng: Generator, count: int, period_s: float) -> Floats:
    """A smooth random curve of about unit size."""
    knots = rng.normal(size=int(count / RATE_HZ / period_s) + 3)
    whole, share = np.divmod(np.arange(count) / RATE_HZ / period_s + rng.random(), 1)
    before = knots[whole.astype(int)]
    return before + share * share * (3 - 2 * share) * (knots[whole.astype(int) + 1] - before)


def coloured(rng: Generator, count: int) -> Floats:
    """Noise of a random slope, in a random band."""
    hz = np.fft.rfftfreq(count, 1 / RATE_HZ) + 0.02
    low_hz, order = log_uniform(rng, 0.03, 0.8), rng.choice([1, 2, 4, 8])
    high_hz = max(log_uniform(rng, 0.3, 40), 4 * low_hz)
    gains = ((1 + (low_hz / hz) ** (2 * order)) * (1 + (hz / high_hz) ** (2 * order))) ** -0.5
    gains *= hz ** -rng.choice([0, 0, 0.5, 1])
    return unit(np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * gains, count))


def bursts(rng: Generator, count: int) -> Floats:
    """From 0 to 1: now and then, for a second or for many."""
    return (3 * (wander(rng, count, log_uniform(rng, 0.7, 12)) - rng.uniform(0.3, 1.5))).clip(0, 1)


def jolts(rng: Generator, count: int) -> Floats:
    """From 0 to 1: a finger shifts, for about a second."""
    starts = rng.random(count) < log_uniform(rng, 0.02, 0.12) / RATE_HZ
    shape = signal.windows.hann(int(log_uniform(rng, 0.4, 2.5) * RATE_HZ))
    return np.convolve(starts * rng.uniform(0.3, 1, count), shape, "same").clip(0, 1)


def breathing(rng: Generator, count: int) -> Floats:
    per_min = log_uniform(rng, 6, 26) * np.exp(wander(rng, count, 5) * log_uniform(rng, 0.01, 0.3))
    wave = np.sin(2 * np.pi * np.cumsum(per_min / 60 / RATE_HZ))
    depth = np.exp(wander(rng, count, 5) * rng.uniform(0, 0.4))
    return unit(np.exp(wave * rng.uniform(0.05, 2)) * depth)
