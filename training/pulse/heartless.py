"""Simulated input without a heart."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from monitor.model.block import Floats
from training.chance import log_uniform
from training.pulse.curves import RATE_HZ, breathing, bursts, coloured, unit, wander


def heartless(rng: Generator, count: int) -> Floats:
    """Noise, breathing, muscle bursts, steps, spikes, hum, drift or a flat line."""
    times_s, hiss = np.arange(count) / RATE_HZ, rng.normal(size=count)
    events = (rng.random(count) < log_uniform(rng, 0.05, 2) / RATE_HZ) * rng.normal(size=count)
    kind = rng.integers(16)
    if kind < 2:
        wave = breathing(rng, count)
    elif kind == 2:
        wave = coloured(rng, count) * (bursts(rng, count) + log_uniform(rng, 0.01, 0.3))
    elif kind == 3:
        wave = np.cumsum(events) if rng.random() < 0.5 else np.cumsum(events != 0) % 2.0
    elif kind == 4:
        wave = signal.lfilter([1], [1, -np.exp(-1 / log_uniform(rng, 0.3, 300))], np.abs(events))
    elif kind == 5:
        outside_hz = rng.choice([log_uniform(rng, 0.03, 0.41), log_uniform(rng, 4.4, 45)])
        wave = np.sin(2 * np.pi * outside_hz * times_s)
    elif kind == 6:
        wave = wander(rng, count, log_uniform(rng, 5, 100)) + np.exp(-times_s / rng.uniform(5, 30))
    elif kind == 7:
        return hiss * rng.choice([0, 1, 1])
    elif kind in (8, 13):
        wave = coloured(rng, count).clip(*np.sort(rng.normal(0, 0.4, 2)))
    elif kind in (11, 12):
        wave = np.cumsum(rng.normal(size=count))
    elif kind < 11:
        order, edges_hz = rng.choice([2, 4, 8]), (rng.uniform(0.4, 0.8), rng.uniform(2.8, 5))
        band = signal.butter(order, edges_hz, "bandpass", fs=RATE_HZ, output="sos")
        wave = signal.sosfilt(band, hiss)
    else:
        wave = coloured(rng, count)
    return unit(wave) + log_uniform(rng, 1e-4, 0.05) * hiss


def stairs(rng: Generator, count: int) -> Floats:
    """Drift through a converter's steps. Never high-pass it: it would then be a pulse."""
    if rng.random() < 0.5:
        steps_per_s = log_uniform(rng, 0.3, 5) * (
            1 + log_uniform(rng, 1e-3, 0.3) * wander(rng, count, 20)
        )
        drift = np.cumsum(steps_per_s) / RATE_HZ
    else:
        settling = np.exp(-np.arange(count) / RATE_HZ / rng.uniform(5, 30))
        drift = (wander(rng, count, log_uniform(rng, 5, 100)) + settling) * log_uniform(rng, 3, 200)
    return np.round(drift) + rng.normal(0, log_uniform(rng, 0.003, 0.2), count)
