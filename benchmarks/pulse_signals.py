"""Simulated pulses with known beats, and further input with no heart attached."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from scipy import signal

from corpus.hard import window_rates_bpm
from corpus.scoring import heartless_signals
from monitor.model.block import Floats

Rhythm = Literal["sinus", "fibrillation", "bigeminy"]


def beat_times_s(rhythm: Rhythm, bpm: float, duration_s: float, seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    count = int(duration_s * bpm / 30) + 4
    if rhythm == "fibrillation":
        shares = 0.55 + rng.gamma(4, 0.45 / 4, count)  # a deviation of 22%
    elif rhythm == "bigeminy":
        shares = np.resize([0.7, 1.3], count) + rng.normal(0, 0.015, count)
    else:
        breaths = 0.23 * np.arange(count) * 60 / bpm
        shares = 1 + 0.03 * np.sin(2 * np.pi * breaths) + rng.normal(0, 0.01, count)
    times_s = 0.4 + np.concatenate([[0], np.cumsum(shares * 60 / bpm)])
    return times_s[times_s < duration_s - 0.3]


def pulse_wave(
    beats_s: Floats,
    rate_hz: float,
    duration_s: float,
    *,
    dicrotic: float = 0.4,
    dicrotic_delay_s: float = 0.3,
    breathing: float = 0.1,
    noise: float = 0.01,
    seed: int = 0,
) -> Floats:
    """A pulse about 1 high. The shorter a beat's time to fill, the weaker it is."""
    times_s = np.arange(round(rate_hz * duration_s)) / rate_hz
    intervals_s = np.diff(beats_s)
    mean_s = intervals_s.mean()
    heights = np.minimum(np.concatenate([[1], intervals_s / mean_s]) ** 1.5, 1.25)
    stretch = min(1.1, mean_s**0.5)
    wave = np.zeros(len(times_s))
    for beat_s, height in zip(beats_s, heights, strict=True):
        near = slice(*np.searchsorted(times_s, (beat_s - 0.5, beat_s + 2)))
        since_s = (times_s[near] - beat_s) / stretch
        systolic = np.exp(-0.5 * (since_s / np.where(since_s < 0, 0.06, 0.1)) ** 2)
        since_s -= dicrotic_delay_s
        reflected = np.exp(-0.5 * (since_s / np.where(since_s < 0, 0.07, 0.16)) ** 2)
        wave[near] += height * (systolic + dicrotic * reflected)
    breath = breathing * np.sin(2 * np.pi * 0.23 * times_s + 1)
    return wave * (1 + breath) + breath + np.random.default_rng(seed).normal(0, noise, len(wave))


def running(rate_hz: float, seed: int = 0) -> tuple[Floats, Floats, Floats]:
    """30 s of rest and 90 s of a run whose arm swing outweighs the pulse.

    The wrist's signal, three accelerometer axes, and the true rate of each second from the 10th.
    """
    rng, times_s = np.random.default_rng(seed), np.arange(round(120 * rate_hz)) / rate_hz
    bpm = 140 - 60 * np.exp(-np.maximum(times_s - 30, 0) / 35)
    cycles = np.cumsum(bpm) / 60 / rate_hz
    beats_s = np.interp(np.arange(1, int(cycles[-1])), cycles, times_s)
    swings = 2 * np.pi * np.cumsum(79 + np.sin(times_s / 7)) / 60 / rate_hz
    arm = np.column_stack([np.sin(swings), np.cos(2 * swings), np.sin(3 * swings)])
    arm *= np.clip(times_s - 30, 0, 1)[:, None]
    samples = pulse_wave(beats_s, rate_hz, 120, dicrotic=0.15, seed=seed) + arm @ [0.9, 0.6, 0.1]
    motion = arm @ rng.normal(size=(3, 3)) + rng.normal(0, 0.02, arm.shape)
    ends_s = np.arange(1.0, 121)
    return samples, motion, np.where(ends_s >= 10, window_rates_bpm(beats_s, ends_s), np.nan)


def other_heartless_signals(
    rate_hz: float, duration_s: float, seed: int
) -> Iterator[tuple[str, Floats]]:
    """Variants of `heartless_signals` that come closer to a pulse, in ADC counts."""
    rng = np.random.default_rng(seed)
    count = round(rate_hz * duration_s)
    times_s = np.arange(count) / rate_hz

    def counts(values: Floats) -> Floats:
        return np.round(512 + 60 * values / values.std())

    for order, low_hz, high_hz in ((1, 0.5, 4), (2, 0.5, 4), (8, 0.5, 4), (2, 0.7, 3), (4, 0.5, 8)):
        band = signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")
        noise = signal.sosfilt(band, rng.normal(size=count))
        yield f"{low_hz} to {high_hz} Hz noise, order {order}", counts(noise)
    band = signal.butter(4, (0.5, 4), "bandpass", fs=rate_hz, output="sos")
    yield "zero-phase 0.5 to 4 Hz noise", counts(signal.sosfiltfilt(band, rng.normal(size=count)))
    for cutoff_hz in (0.5, 1, 2):
        band = signal.butter(4, cutoff_hz, fs=rate_hz, output="sos")
        yield f"noise below {cutoff_hz} Hz", counts(signal.sosfilt(band, rng.normal(size=count)))
    for slow_hz in (0.05, 0.25, 0.4):
        wave = np.sin(2 * np.pi * slow_hz * times_s)
        yield f"{slow_hz} Hz sine", counts(wave + rng.normal(0, 0.01, count))
    for hum_hz in (50, 60, 100, 120):
        yield f"pure {hum_hz} Hz hum", 512 + 100 * np.sin(2 * np.pi * hum_hz * times_s + 1)
    events = rng.random(count) < 0.7 / rate_hz
    yield "steps", counts(np.cumsum(events * rng.normal(size=count)) + rng.normal(0, 0.02, count))
    yield "flickering last bit", 512.0 + np.cumsum(events) % 2
    yield "spikes", 512.0 + 200 * events
    yield "ramp", np.round(300 + 1.3 * times_s)
    for sign in 1, -1:
        yield (
            f"settling, {sign:+}",
            np.round(512 + sign * 300 * np.exp(-times_s / rng.uniform(5, 20))),
        )


def all_heartless_signals(
    rate_hz: float, duration_s: float, seed: int
) -> Iterator[tuple[str, Floats]]:
    yield from heartless_signals(rate_hz, duration_s, seed)
    yield from other_heartless_signals(rate_hz, duration_s, seed)
