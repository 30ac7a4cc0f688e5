"""Simulated ECGs with the rhythms and shapes that a few dozen real records lack."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import signal

from corpus.mitdb import RATE_HZ
from monitor.model.block import Floats
from training.chance import log_uniform

_SPAN_S = np.arange(-0.45 * RATE_HZ, 0.8 * RATE_HZ) / RATE_HZ  # of one beat, around its QRS
_SHORTEST_INTERVAL_S = 0.25
_RUN_UP_S = 5.0  # so that the samples start anywhere in a beat


def _wave(centre_s: float, rise_s: float, fall_s: float) -> Floats:
    since_s = _SPAN_S - centre_s
    return np.exp(-0.5 * (since_s / np.where(since_s < 0, rise_s, fall_s)) ** 2)


@dataclass(frozen=True, eq=False)
class _Shape:
    """One kind of ventricular beat. Its T wave comes sooner at a faster rate."""

    qrs: Floats
    t_height: float
    t_delay_s: float
    t_rise_s: float
    t_fall_s: float

    def after(self, interval_s: float) -> Floats:
        stretch = min(max(interval_s, 0.3), 1.5) ** 0.45
        widths_s = self.t_rise_s * stretch, self.t_fall_s * stretch
        return self.qrs + self.t_height * _wave(self.t_delay_s * stretch, *widths_s)


def _shape(rng: Generator, wide: bool, height: float = 1.0) -> _Shape:
    width_s = rng.uniform(0.015, 0.034) if wide else log_uniform(rng, 0.0055, 0.015)
    qrs = _wave(0, *width_s * rng.uniform(0.7, 1.3, 2))
    for side, deepest in ((-1, 0.5), (1, 1.0)):
        depth = deepest * rng.random() ** 2 * rng.choice([-1, -1, -1, 0.8])
        delay_s = side * min(0.075, width_s * rng.uniform(1.8, 3.2))
        qrs += depth * _wave(delay_s, *width_s * rng.uniform(0.6, 1.4, 2))
    if rng.random() < 0.3:  # notched or splintered
        for _ in range(rng.integers(1, 4)):
            qrs += rng.uniform(-0.9, 0.9) * _wave(
                rng.uniform(-0.045, 0.045), *rng.uniform(0.005, 0.012, 2)
            )
        qrs /= np.ptp(qrs)
    if rng.random() < 0.3:  # a raised or sunken ST segment
        qrs += rng.uniform(-0.45, 0.45) * _wave(3 * width_s + 0.03, 0.02, 0.08)
    if wide:
        t_height = -rng.uniform(0.15, 0.7)
    else:
        t_height = rng.choice([-0.5, 1, 1]) * log_uniform(rng, 0.08, 1.4)
    fall_s = rng.uniform(0.028, 0.06) + 0.01 * wide
    delay_s = rng.uniform(0.22, 0.34) + 0.04 * wide
    return _Shape(height * qrs, height * t_height, delay_s, fall_s * rng.uniform(1, 1.7), fall_s)


def _rhythm(
    rng: Generator, interval_s: float, fibrillating: bool, may_block: bool
) -> Iterator[tuple[float, str]]:
    """Endless (interval before, kind): N normal, V ventricular, P a P wave that is blocked."""
    ectopic = rng.choice([0, 0, 0.05, 0.05, 0.2, 1.0])
    blocked = rng.choice([0, 0, 0, 0, 0.1, 1.0]) if may_block else 0
    early, paused = rng.choice([0, 0, 0.15]), rng.choice([0, 0, 0.1])
    variation = rng.uniform(0.12, 0.32) if fibrillating else log_uniform(rng, 0.004, 0.08)
    while True:
        this_s = interval_s * np.exp(rng.normal(0, variation))
        if rng.random() < ectopic:
            coupling_s = min(rng.uniform(0.5, 0.9) * this_s, rng.uniform(0.4, 0.7))
            yield coupling_s, "V"
            for _ in range(rng.choice([0] * 10 + [1, 1, 3, 8])):
                yield coupling_s * rng.uniform(0.8, 1.1), "V"
            this_s = rng.choice([2, 2, 2, 1.1]) * this_s - coupling_s
        elif rng.random() < blocked:
            yield this_s, "P"
        elif rng.random() < early:
            this_s *= rng.uniform(0.5, 0.8)
        elif rng.random() < paused:
            this_s += rng.uniform(0.5, 5)
        yield this_s, "N"


def _p_wave(rng: Generator, delay_s: float) -> Floats:
    """Rounded, peaked, notched or two-sided."""
    wave = _wave(-delay_s, *rng.uniform(0.014, 0.03) * rng.uniform(0.8, 1.25, 2))
    if rng.random() < 0.4:
        wave += rng.uniform(-0.9, 0.8) * _wave(rng.uniform(0.03, 0.05) - delay_s, 0.016, 0.02)
    wave -= rng.uniform(0, 0.15) * _wave(0.12 - delay_s, 0.04, 0.1)  # the atria repolarise
    return rng.choice([-0.6, 1, 1]) * log_uniform(rng, 0.04, 0.35) * wave / np.abs(wave).max()


def simulated_ecg(
    rng: Generator, duration_s: float, wide: bool, standstill_s: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Samples with a QRS about 1 high, and the times of the beats.

    From the start to the end of the standstill, only the atria go on.
    """
    count = round(duration_s * RATE_HZ)
    stops = standstill_s[1] > standstill_s[0]
    interval_s = 60 / (rng.uniform(45, 135) if stops else log_uniform(rng, 28, 230))
    fibrillating = rng.random() < 0.35
    normal = _shape(rng, wide)
    ventricular = [
        _shape(rng, rng.random() < 0.8, rng.choice([-1, 1]) * log_uniform(rng, 0.3, 8))
        for _ in range(2)
    ]
    p_delay_s = rng.uniform(0.11, 0.3) * min(1, interval_s) ** 0.5
    p_wave = _p_wave(rng, p_delay_s) * (not fibrillating)
    if not (fibrillating or wide or stops) and rng.random() < 0.2:  # a QRS that is small beside it
        p_wave = _wave(-p_delay_s, *rng.uniform(0.018, 0.036, 2))
        p_wave -= rng.uniform(0, 0.4) * _wave(0.08 - p_delay_s, 0.03, 0.12)
        p_wave *= rng.choice([-1, 1]) * rng.uniform(0.4, 1.8)
    if not wide and rng.random() < 0.08:  # a signal generator's bare QRS
        normal, p_wave = _Shape(normal.qrs, 0, 0.3, 0.05, 0.05), 0 * p_wave

    lead_in = int(np.searchsorted(_SPAN_S, 0)) + round(_RUN_UP_S * RATE_HZ)
    samples, beats_s, time_s = np.zeros(lead_in + count + len(_SPAN_S)), [], -_RUN_UP_S
    may_block = interval_s < 1.1 and 0 < np.abs(p_wave).max() < 0.45
    for gap_s, kind in _rhythm(rng, interval_s, fibrillating, may_block):
        time_s += max(gap_s, _SHORTEST_INTERVAL_S + 0.05 * (kind == "V"))
        if time_s >= duration_s:
            break
        wave = p_wave * (kind != "V")
        if kind != "P" and not standstill_s[0] < time_s < standstill_s[1]:
            shape = normal if kind == "N" else ventricular[rng.random() < 0.2]
            wave = wave + shape.after((gap_s + interval_s) / 2) * rng.uniform(0.88, 1.12)
            beats_s += [time_s] * bool(time_s > 0)
        start = round((time_s + _RUN_UP_S) * RATE_HZ)
        samples[start : start + len(wave)] += wave
    samples = samples[lead_in : lead_in + count]
    if fibrillating:
        wander = rng.normal(0, rng.choice([0.003, 0.06]), count)
        phase = np.cumsum(2 * np.pi * rng.uniform(4, 8) / RATE_HZ + wander)
        samples += log_uniform(rng, 0.01, 0.16) * signal.sawtooth(phase, rng.uniform(0.2, 0.5))
    return samples, np.array(beats_s)
