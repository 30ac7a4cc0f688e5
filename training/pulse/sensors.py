"""What another sensor would have made of a signal."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from corpus.hard import Record
from monitor.model.block import Floats
from training.chance import log_uniform
from training.pulse.curves import RATE_HZ, bursts, coloured, jolts, unit

_RATES_HZ = (10, 10, 12.5, 20, 25, 25, 25, 30, 30, 50, 50, 64, 100, 100, 117, 125, 250, 256, 1000)
_AMPLIFIED_SHARE = 0.2


def through_a_sensor(record: Record, rng: Generator) -> Record:
    """With its noise, knocks, filters, rails, steps, polarity and sampling rate."""
    samples, count = record.samples, len(record.samples)
    has_pulse = record.true_bpm.any() and record.name != "brief"
    if has_pulse:
        samples = _disturbed(samples, rng)
    if record.name not in ("stairs", "PulseSensor"):  # those are past all filters
        amplified = record.motion is None and rng.random() < _AMPLIFIED_SHARE
        samples = _amplified(samples, rng) if amplified else _filtered(samples, rng)
    rate_hz = float(rng.choice(_RATES_HZ))
    rows = np.arange(int(np.ceil(count / RATE_HZ * rate_hz))) * RATE_HZ / rate_hz

    def sampled(values: Floats) -> Floats:
        return np.interp(rows, np.arange(count), values)

    samples = sampled(samples) * rng.choice([-1, 1])
    if rate_hz >= 250 and rng.random() < 0.4:
        hum = np.sin(2 * np.pi * rng.choice([50, 60, 100, 120]) * rows / RATE_HZ)
        samples += log_uniform(rng, 0.3, 20) * hum
    elif rng.random() < 0.2:
        samples += rng.normal(0, log_uniform(rng, 0.01, 0.3) * (rate_hz / 10) ** 0.5, len(samples))
    if rng.random() < 0.3:
        samples = np.round(samples * log_uniform(rng, 2, 100))
    axes = None if record.motion is None else np.stack([*map(sampled, record.motion.T)], axis=1)
    return Record(record.name, samples, rate_hz, record.true_bpm, axes)


def _disturbed(samples: Floats, rng: Generator) -> Floats:
    count = len(samples)
    if rng.random() < 0.35:
        samples = samples + log_uniform(rng, 0.03, 2) * coloured(rng, count)
    for envelope, share in (bursts, 0.12), (jolts, 0.25):
        if rng.random() < share:
            size = log_uniform(rng, 1, 20) * envelope(rng, count)
            samples = samples + size * coloured(rng, count)
    if rng.random() < 0.1:
        samples = samples * log_uniform(rng, 0.15, 6) ** (np.arange(count) > rng.integers(count))
    return samples


def _filtered(samples: Floats, rng: Generator) -> Floats:
    for kind, low_hz, high_hz in ("highpass", 0.1, 1.0), ("lowpass", 2.5, 10):
        if rng.random() < 0.25:
            order, cutoff_hz = rng.integers(1, 3), log_uniform(rng, low_hz, high_hz)
            sections = signal.butter(order, cutoff_hz, kind, fs=RATE_HZ, output="sos")
            samples = signal.sosfilt(sections, samples - samples[0])
    if rng.random() < 0.08:
        samples = np.minimum(samples, np.quantile(samples, rng.uniform(0.6, 0.95)))
    return samples


def _amplified(samples: Floats, rng: Generator) -> Floats:
    """As by a PulseSensor, whose band-pass leaves each beat a spike with a rebound.

    The pulse's harmonics then outweigh its own line, and a jolt drives it to the rails.
    """
    slow = signal.butter(1, log_uniform(rng, 0.2, 1.5), "highpass", fs=RATE_HZ)
    band = signal.iirpeak(log_uniform(rng, 1.5, 4.5), rng.uniform(0.4, 1.5), fs=RATE_HZ)
    samples = signal.lfilter(*band, signal.lfilter(*slow, samples - samples[0]))
    samples = unit(samples)
    samples /= np.quantile(np.abs(samples), 0.8) + 1e-9
    return samples.clip(-log_uniform(rng, 1, 8), log_uniform(rng, 1.5, 8))
