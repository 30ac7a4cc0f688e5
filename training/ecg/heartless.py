"""Training examples with no heart in them."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from corpus.mitdb import RATE_HZ
from corpus.scoring import heartless_signals
from monitor.model.block import Floats
from training.chance import log_uniform
from training.ecg.distortions import COUNT, TIMES_S, Distortions, filtered


def _stairs(rng: Generator, distort: Distortions) -> Floats:
    """A slow signal through a converter's steps, with the little noise of a later stage."""
    slow = filtered(rng.normal(size=COUNT), 2, log_uniform(rng, 0.02, 0.5), "lowpass")
    slow = slow / slow.std() + rng.choice([0, 1]) * rng.normal() * TIMES_S
    slow *= log_uniform(rng, 0.5, 12) / RATE_HZ / np.abs(np.diff(slow)).mean()
    steps = np.round(slow + log_uniform(rng, 0.001, 0.1) * distort.coloured_noise())
    steps = filtered(steps, 2, log_uniform(rng, 15, 150), "lowpass")
    return steps + log_uniform(rng, 0.003, 0.15) * rng.normal(size=COUNT)


def heartless(rng: Generator, distort: Distortions) -> tuple[Floats, float]:
    """Samples, and their rate."""
    rate_hz, kind = RATE_HZ, rng.integers(10)
    if kind < 3:
        rate_hz = round(log_uniform(rng, 20, 500), -1) + 5 * rng.integers(2)
        signals = list(heartless_signals(rate_hz, 30, int(rng.integers(1 << 20, 1 << 30))))
        samples = signals[rng.integers(len(signals))][1]
    elif kind < 6:
        samples = distort.recorded_noise(rng.choice(["EM", "EM", "MA", "BW"]))
    elif kind == 6:
        samples = distort.coloured_noise() * (0.1 + distort.bursts()) ** rng.integers(2)
    elif kind == 7:
        samples = distort.pops() + log_uniform(rng, 0.001, 0.1) * distort.coloured_noise()
    elif kind == 8:
        step = rng.choice([1, 1, 2, 3, 4])
        return _stairs(rng, distort)[::step], RATE_HZ / step
    else:
        wave = rng.choice([np.sin, signal.square, signal.sawtooth])
        samples = wave(2 * np.pi * TIMES_S / log_uniform(rng, 0.1, 3))
        samples += log_uniform(rng, 0.001, 0.1) * rng.normal(size=COUNT)
    return distort.through_hardware(samples) if kind > 2 else samples, rate_hz
