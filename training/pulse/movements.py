"""Simulated movement: what it adds to a pulse, and what an accelerometer feels of it."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy import signal

from monitor.model.block import Floats
from training.chance import log_uniform
from training.pulse.curves import RATE_HZ, any_of, bursts, coloured, unit, wander
from training.pulse.hearts import pulse_of, resting_beats_s

_ACTIVITIES = {"rest": 0.2, "fidget": 0.17, "walk": 0.25, "run": 0.3, "other": 0.08}
_FIRST_ACTIVITIES = {"rest": 0.6, "fidget": 0.1, "walk": 0.13, "run": 0.13, "other": 0.04}


def movement(rng: Generator, count: int) -> tuple[Floats, Floats, Floats]:
    """Rest, fidgeting and strides in turn: the artefact, three axes, and steps a minute."""
    artefact, axes, steps = np.zeros(count), np.zeros((count, 3)), np.zeros(count)
    edges = np.cumsum(rng.uniform(12, 120, 40) * RATE_HZ).astype(int)
    for start, stop in pairwise([0, *edges[edges < count - RATE_HZ], count]):
        part, length = slice(start, stop), stop - start
        kind = any_of(rng, _ACTIVITIES if start else _FIRST_ACTIVITIES)
        if kind == "fidget":
            sources = np.stack([coloured(rng, length) for _ in range(4)], axis=1)
            sources *= bursts(rng, length)[:, None] + log_uniform(rng, 0.02, 0.5)
            axes[part] = 0.5 * sources[:, :3] @ rng.normal(size=(3, 3))
            artefact[part], steps[part] = sources @ rng.normal(size=4), rng.uniform(0, 90)
        elif kind != "rest":
            low, high, size = {"walk": (42, 66, 0.6), "run": (68, 98, 1.5)}.get(kind, (25, 130, 1))
            per_min = rng.uniform(low, high)
            swing, shaken = _strides(rng, length, per_min)
            artefact[part], axes[part] = swing * size * log_uniform(rng, 0.4, 2), shaken * size
            steps[part] = rng.uniform(60, 180) if kind == "other" else 2 * per_min
    return artefact, axes, steps


def _strides(rng: Generator, count: int, per_min: float) -> tuple[Floats, Floats]:
    pace = 1 + wander(rng, count, 15) * log_uniform(rng, 0.002, 0.04)
    pace += wander(rng, count, 1) * log_uniform(rng, 0.003, 0.05)
    turns = np.exp(2j * np.pi * np.cumsum(per_min * pace / 60 / RATE_HZ))
    lines = np.cumprod(np.repeat(turns[:, None], 5, axis=1), axis=1) * [1, 1, 0.4, 0.25, 0.1]

    def gains(*shape: int) -> np.ndarray:
        return np.exp(rng.normal(0, 0.8, shape) + 2j * np.pi * rng.random(shape))

    slip = log_uniform(rng, 0.05, 0.6)
    steady, slipping = (lines @ gains(5, 2)).real.T
    artefact = unit(steady + slip * wander(rng, count, log_uniform(rng, 1.5, 20)) * slipping)
    artefact += log_uniform(rng, 0.03, 0.8) * coloured(rng, count)
    axes = unit((lines @ gains(5, 3)).real) * (1 + 0.15 * wander(rng, count, 2))[:, None]
    return artefact, axes + log_uniform(rng, 0.02, 0.3) * coloured(rng, count)[:, None]


def rhythmic(rng: Generator, count: int) -> tuple[Floats, Floats]:
    """A movement that has the very shape of a pulse, and three axes that show it."""
    wave = unit(pulse_of(rng, resting_beats_s(rng, count / RATE_HZ), count))
    axes = np.outer(np.roll(wave, rng.integers(-15, 8)), rng.normal(size=3))
    return wave, axes + rng.normal(0, log_uniform(rng, 0.01, 0.2), axes.shape)


def artefact_of(rng: Generator, axes: Floats) -> Floats:
    """What a sensor might make of recorded movement: late, not quite linear, and slipping."""
    count = len(axes)
    band = signal.butter(1, (0.3, log_uniform(rng, 1, 6)), "bandpass", fs=RATE_HZ, output="sos")
    sway = unit(signal.sosfilt(band, axes - axes[0], axis=0))
    late = [np.roll(sway @ rng.normal(size=3), rng.integers(20)) for _ in range(3)]
    slipping = wander(rng, count, log_uniform(rng, 3, 40)) * late[1] * log_uniform(rng, 0.1, 1)
    return unit(late[0] + slipping + np.abs(late[2]) * rng.uniform(0, 0.7))
