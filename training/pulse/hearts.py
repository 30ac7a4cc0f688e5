"""Simulated rhythms and their pulse waves."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from monitor.model.block import Floats
from training.chance import log_uniform
from training.pulse.curves import RATE_HZ, any_of, breathing, unit, wander

_RHYTHMS = {
    "sinus": 0.24, "deep breaths": 0.25, "fibrillation": 0.2, "bigeminy": 0.08, "early": 0.11,
    "pauses": 0.04, "sudden": 0.08,
}  # fmt: skip


def resting_beats_s(rng: Generator, duration_s: float) -> Floats:
    """The beats of any of `_RHYTHMS`."""
    kind = any_of(rng, _RHYTHMS)
    if kind == "deep breaths":
        return _swinging_beats_s(rng, duration_s)
    bpm = log_uniform(rng, 28, 228) if kind == "sinus" else log_uniform(rng, 48, 150)
    count = int(duration_s * bpm / 25)
    beats = np.arange(count)
    breaths = beats * log_uniform(rng, 5, 25) / bpm
    swing = log_uniform(rng, 0.005, 0.22 if bpm < 95 else 0.04)
    jitter = rng.normal(0, log_uniform(rng, 0.003, 0.03), count)
    shares = 1 + swing * np.sin(2 * np.pi * breaths) + jitter
    if kind == "fibrillation":
        least, order = rng.uniform(0.45, 0.7), rng.uniform(2, 6)
        shares = least + rng.gamma(order, (1 - least) / order, count)
    elif kind in ("bigeminy", "early"):
        early = beats % rng.choice([2, 2, 3]) == 0
        early = early if kind == "bigeminy" else rng.random(count) < log_uniform(rng, 0.02, 0.25)
        sooner = rng.uniform(0.15, 0.38) * early
        shares *= 1 - sooner + np.roll(sooner, 1) * rng.choice([1, 1, 0.3])
    elif kind == "pauses":
        shares *= 1 + (rng.random(count) < 0.04)
    elif kind == "sudden":
        shares /= np.where(beats // rng.integers(20, 80) % 2, rng.uniform(1.2, 200 / bpm), 1)
    times_s = np.cumsum(np.maximum(shares * 60 / bpm, 0.25)) - 3
    return times_s[times_s < duration_s + 3]


def _swinging_beats_s(rng: Generator, duration_s: float) -> Floats:
    """As in biofeedback, and in children: the rate rises and falls by up to a third."""
    times_s, bpm = np.arange(-3, duration_s + 3, 0.02), log_uniform(rng, 42, 100)
    breaths = np.sin(2 * np.pi * (log_uniform(rng, 4, 14) / 60 * times_s + rng.random()))
    cycles = np.cumsum(bpm + min(rng.uniform(6, 22), bpm / 3) * breaths) * 0.02 / 60
    beats_s = np.interp(np.arange(1, int(cycles[-1])), cycles, times_s)
    return beats_s + rng.normal(0, log_uniform(rng, 0.001, 0.012), len(beats_s))


def pulse_of(rng: Generator, beats_s: Floats, count: int) -> Floats:
    """A wave for each beat, the weaker the less time the heart had to fill."""
    intervals_s = np.diff(beats_s, prepend=2 * beats_s[0] - beats_s[1])
    mean_s = float(np.median(intervals_s))
    heights = np.minimum((intervals_s / mean_s) ** rng.uniform(-0.3, 1.8), rng.uniform(1.1, 1.6))
    if rng.random() < 0.2:  # the earliest beats send no blood out at all
        heights *= ((intervals_s / mean_s - rng.uniform(0.5, 0.7)) / 0.25).clip(0, 1)
    heights *= 1 + rng.normal(0, log_uniform(rng, 0.005, 0.1), len(heights))
    if mean_s < 0.6 and rng.random() < 0.5:  # a racing heart does not fill for every beat
        faint = rng.random(len(heights)) < rng.uniform(0.05, 0.3)
        heights[faint] *= rng.uniform(0, 0.3)
    since_s = np.arange(-RATE_HZ // 2, 2 * RATE_HZ) / RATE_HZ / min(1.1, mean_s**0.5)
    rise_s = rng.uniform(0.04, 0.11)
    wave = np.exp(-0.5 * (since_s / np.where(since_s < 0, rise_s, rng.uniform(0.07, 0.2))) ** 2)
    since_s -= rng.uniform(0.22, 0.38)
    widths_s = np.where(since_s < 0, rng.uniform(0.05, 0.1), rng.uniform(0.07, 0.25))
    wave += rng.uniform(0, 0.7) * np.exp(-0.5 * (since_s / widths_s) ** 2)
    whole, share = np.divmod((beats_s + 3) * RATE_HZ, 1)
    rows, length = whole.astype(int), count + 7 * RATE_HZ
    train = np.bincount(rows, heights * (1 - share), length)
    train += np.bincount(rows + 1, heights * share, length)
    return _breathing_on(rng, signal.fftconvolve(train, wave)[7 * RATE_HZ // 2 :][:count])


def exercising(rng: Generator, steps_per_min: Floats) -> tuple[Floats, Floats]:
    """A rounded pulse whose rate follows the pace, and its beats. It may settle on the steps."""
    count, rest_bpm = len(steps_per_min), rng.uniform(50, 110)
    wanted_bpm = rest_bpm + (steps_per_min / 190) ** 2 * rng.uniform(10, 205 - rest_bpm)
    if rng.random() < 0.25:
        wanted_bpm = np.maximum(steps_per_min + rng.normal(0, 5), rest_bpm)
    wanted_bpm = np.minimum(wanted_bpm, 210)
    keep = np.exp(-1 / RATE_HZ / rng.uniform(12, 50))
    first_bpm = (wanted_bpm[0] + rng.choice(wanted_bpm)) / 2
    bpm = first_bpm + signal.lfilter([1 - keep], [1, -keep], wanted_bpm - first_bpm)
    bpm += wander(rng, count, 10) * rng.uniform(0.5, 4)
    bpm += wander(rng, count, 2) * rng.uniform(0, 5) * (60 / bpm) ** 2
    cycles = np.cumsum(bpm / 60 / RATE_HZ)
    fall = rng.uniform(0, 0.65)
    wave = sum(
        fall**number * np.sin(2 * np.pi * (number + 1) * cycles + rng.normal(0, 0.5) * number)
        for number in range(4)
    )
    beats_s = np.interp(np.arange(1, int(cycles[-1])), cycles, np.arange(count) / RATE_HZ)
    return _breathing_on(rng, np.asarray(wave)), beats_s


def _breathing_on(rng: Generator, pulse: Floats) -> Floats:
    breath = breathing(rng, len(pulse))
    height = np.exp(wander(rng, len(pulse), 25) * rng.uniform(0, 0.4))
    height *= 1 + log_uniform(rng, 0.01, 0.25) * breath
    return unit(pulse) * height + log_uniform(rng, 0.03, 2) * breath
