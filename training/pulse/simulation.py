"""Simulated pulses, movement and input without a heart, all at `RATE_HZ`."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy import signal

from monitor.model.block import Floats

RATE_HZ = 100

_RHYTHMS = {
    "sinus": 0.3, "deep breaths": 0.15, "fibrillation": 0.24, "bigeminy": 0.08, "early": 0.11,
    "pauses": 0.04, "sudden": 0.08,
}  # fmt: skip
_ACTIVITIES = {"rest": 0.2, "fidget": 0.17, "walk": 0.25, "run": 0.3, "other": 0.08}
_FIRST_ACTIVITIES = {"rest": 0.6, "fidget": 0.1, "walk": 0.13, "run": 0.13, "other": 0.04}


def any_of(rng: Generator, chances: dict[str, float]) -> str:
    return str(rng.choice(list(chances), p=list(chances.values())))


def between(rng: Generator, low: float, high: float) -> float:
    """A number whose log is evenly spread."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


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
    low_hz, order = between(rng, 0.03, 0.8), rng.choice([1, 2, 4, 8])
    high_hz = max(between(rng, 0.3, 40), 4 * low_hz)
    gains = ((1 + (low_hz / hz) ** (2 * order)) * (1 + (hz / high_hz) ** (2 * order))) ** -0.5
    gains *= hz ** -rng.choice([0, 0, 0.5, 1])
    return unit(np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * gains, count))


def bursts(rng: Generator, count: int) -> Floats:
    """From 0 to 1: now and then, for a second or for many."""
    return (3 * (wander(rng, count, between(rng, 0.7, 12)) - rng.uniform(0.3, 1.5))).clip(0, 1)


def jolts(rng: Generator, count: int) -> Floats:
    """From 0 to 1: a finger shifts, for about a second."""
    starts = rng.random(count) < between(rng, 0.02, 0.12) / RATE_HZ
    shape = signal.windows.hann(int(between(rng, 0.4, 2.5) * RATE_HZ))
    return np.convolve(starts * rng.uniform(0.3, 1, count), shape, "same").clip(0, 1)


def resting_beats_s(rng: Generator, duration_s: float) -> Floats:
    """The beats of any of `_RHYTHMS`."""
    kind = any_of(rng, _RHYTHMS)
    if kind == "deep breaths":
        return _swinging_beats_s(rng, duration_s)
    bpm = between(rng, 28, 228) if kind == "sinus" else between(rng, 48, 150)
    count = int(duration_s * bpm / 25)
    beats = np.arange(count)
    breaths = beats * between(rng, 5, 25) / bpm
    swing = between(rng, 0.005, 0.22 if bpm < 95 else 0.04)
    shares = (
        1 + swing * np.sin(2 * np.pi * breaths) + rng.normal(0, between(rng, 0.003, 0.03), count)
    )
    if kind == "fibrillation":
        least, order = rng.uniform(0.45, 0.7), rng.uniform(2, 6)
        shares = least + rng.gamma(order, (1 - least) / order, count)
    elif kind in ("bigeminy", "early"):
        early = beats % rng.choice([2, 2, 3]) == 0
        early = early if kind == "bigeminy" else rng.random(count) < between(rng, 0.02, 0.25)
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
    times_s, bpm = np.arange(-3, duration_s + 3, 0.02), rng.uniform(48, 100)
    breaths = np.sin(2 * np.pi * (between(rng, 4, 14) / 60 * times_s + rng.random()))
    cycles = np.cumsum(bpm + min(rng.uniform(6, 22), bpm / 3) * breaths) * 0.02 / 60
    beats_s = np.interp(np.arange(1, int(cycles[-1])), cycles, times_s)
    return beats_s + rng.normal(0, between(rng, 0.001, 0.012), len(beats_s))


def pulse_of(rng: Generator, beats_s: Floats, count: int) -> Floats:
    """A wave for each beat, the weaker the less time the heart had to fill."""
    intervals_s = np.diff(beats_s, prepend=2 * beats_s[0] - beats_s[1])
    mean_s = float(np.median(intervals_s))
    heights = np.minimum((intervals_s / mean_s) ** rng.uniform(-0.3, 1.8), rng.uniform(1.1, 1.6))
    if rng.random() < 0.2:  # the earliest beats send no blood out at all
        heights *= ((intervals_s / mean_s - rng.uniform(0.5, 0.7)) / 0.25).clip(0, 1)
    heights *= 1 + rng.normal(0, between(rng, 0.005, 0.1), len(heights))
    if mean_s < 0.6 and rng.random() < 0.25:  # a racing heart does not fill for every beat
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
    height *= 1 + between(rng, 0.01, 0.25) * breath
    return unit(pulse) * height + between(rng, 0.03, 2) * breath


def breathing(rng: Generator, count: int) -> Floats:
    per_min = between(rng, 6, 26) * np.exp(wander(rng, count, 5) * between(rng, 0.01, 0.3))
    wave = np.sin(2 * np.pi * np.cumsum(per_min / 60 / RATE_HZ))
    depth = np.exp(wander(rng, count, 5) * rng.uniform(0, 0.4))
    return unit(np.exp(wave * rng.uniform(0.05, 2)) * depth)


def movement(rng: Generator, count: int) -> tuple[Floats, Floats, Floats]:
    """Rest, fidgeting and strides in turn: the artefact, three axes, and steps a minute."""
    artefact, axes, steps = np.zeros(count), np.zeros((count, 3)), np.zeros(count)
    edges = np.cumsum(rng.uniform(12, 120, 40) * RATE_HZ).astype(int)
    for start, stop in pairwise([0, *edges[edges < count - RATE_HZ], count]):
        part, length = slice(start, stop), stop - start
        kind = any_of(rng, _ACTIVITIES if start else _FIRST_ACTIVITIES)
        if kind == "fidget":
            sources = np.stack([coloured(rng, length) for _ in range(4)], axis=1)
            sources *= bursts(rng, length)[:, None] + between(rng, 0.02, 0.5)
            axes[part] = 0.5 * sources[:, :3] @ rng.normal(size=(3, 3))
            artefact[part], steps[part] = sources @ rng.normal(size=4), rng.uniform(0, 90)
        elif kind != "rest":
            low, high, size = {"walk": (42, 66, 0.6), "run": (68, 98, 1.5)}.get(kind, (25, 130, 1))
            per_min = rng.uniform(low, high)
            swing, shaken = _strides(rng, length, per_min)
            artefact[part], axes[part] = swing * size * between(rng, 0.4, 2), shaken * size
            steps[part] = rng.uniform(60, 180) if kind == "other" else 2 * per_min
    return artefact, axes, steps


def _strides(rng: Generator, count: int, per_min: float) -> tuple[Floats, Floats]:
    pace = 1 + wander(rng, count, 15) * between(rng, 0.002, 0.04)
    pace += wander(rng, count, 1) * between(rng, 0.003, 0.05)
    turns = np.exp(2j * np.pi * np.cumsum(per_min * pace / 60 / RATE_HZ))
    lines = np.cumprod(np.repeat(turns[:, None], 5, axis=1), axis=1) * [1, 1, 0.4, 0.25, 0.1]

    def gains(*shape: int) -> np.ndarray:
        return np.exp(rng.normal(0, 0.8, shape) + 2j * np.pi * rng.random(shape))

    slip = between(rng, 0.05, 0.6)
    steady, slipping = (lines @ gains(5, 2)).real.T
    artefact = unit(steady + slip * wander(rng, count, between(rng, 1.5, 20)) * slipping)
    artefact += between(rng, 0.03, 0.8) * coloured(rng, count)
    axes = unit((lines @ gains(5, 3)).real) * (1 + 0.15 * wander(rng, count, 2))[:, None]
    return artefact, axes + between(rng, 0.02, 0.3) * coloured(rng, count)[:, None]


def rhythmic(rng: Generator, count: int) -> tuple[Floats, Floats]:
    """A movement that has the very shape of a pulse, and three axes that show it."""
    wave = unit(pulse_of(rng, resting_beats_s(rng, count / RATE_HZ), count))
    axes = np.outer(np.roll(wave, rng.integers(-15, 8)), rng.normal(size=3))
    return wave, axes + rng.normal(0, between(rng, 0.01, 0.2), axes.shape)


def artefact_of(rng: Generator, axes: Floats) -> Floats:
    """What a sensor might make of recorded movement: late, not quite linear, and slipping."""
    count = len(axes)
    band = signal.butter(1, (0.3, between(rng, 1, 6)), "bandpass", fs=RATE_HZ, output="sos")
    sway = unit(signal.sosfilt(band, axes - axes[0], axis=0))
    late = [np.roll(sway @ rng.normal(size=3), rng.integers(20)) for _ in range(3)]
    slipping = wander(rng, count, between(rng, 3, 40)) * late[1] * between(rng, 0.1, 1)
    return unit(late[0] + slipping + np.abs(late[2]) * rng.uniform(0, 0.7))


def heartless(rng: Generator, count: int) -> Floats:
    """Noise, breathing, muscle bursts, steps, spikes, hum, drift or a flat line."""
    times_s, hiss = np.arange(count) / RATE_HZ, rng.normal(size=count)
    events = (rng.random(count) < between(rng, 0.05, 2) / RATE_HZ) * rng.normal(size=count)
    kind = rng.integers(16)
    if kind < 2:
        wave = breathing(rng, count)
    elif kind == 2:
        wave = coloured(rng, count) * (bursts(rng, count) + between(rng, 0.01, 0.3))
    elif kind == 3:
        wave = np.cumsum(events) if rng.random() < 0.5 else np.cumsum(events != 0) % 2.0
    elif kind == 4:
        wave = signal.lfilter([1], [1, -np.exp(-1 / between(rng, 0.3, 300))], np.abs(events))
    elif kind == 5:
        wave = np.sin(
            2 * np.pi * rng.choice([between(rng, 0.03, 0.41), between(rng, 4.4, 45)]) * times_s
        )
    elif kind == 6:
        wave = wander(rng, count, between(rng, 5, 100)) + np.exp(-times_s / rng.uniform(5, 30))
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
    return unit(wave) + between(rng, 1e-4, 0.05) * hiss


def stairs(rng: Generator, count: int) -> Floats:
    """Drift through a converter's steps. Never high-pass it: it would then be a pulse."""
    if rng.random() < 0.5:
        steps_per_s = between(rng, 0.3, 5) * (1 + between(rng, 1e-3, 0.3) * wander(rng, count, 20))
        drift = np.cumsum(steps_per_s) / RATE_HZ
    else:
        settling = np.exp(-np.arange(count) / RATE_HZ / rng.uniform(5, 30))
        drift = (wander(rng, count, between(rng, 5, 100)) + settling) * between(rng, 3, 200)
    return np.round(drift) + rng.normal(0, between(rng, 0.003, 0.2), count)
