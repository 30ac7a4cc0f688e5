"""The breathing rate, from how breathing sways the beats.

As in "Multiparameter respiratory rate estimation from the photoplethysmogram" (Karlen et al.,
2013), it is sought in the baseline, the height and the interval. Here each gives evidence for
every rate, and a rate is given only where the sum favours one clearly.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.rhythm.sways import RATE_HZ, Row, Sways, measure_sways
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Bools, Floats, Indices, Signal
from monitor.model.verdicts import Beats

WINDOW_S = 32
_EARLIER_S = 28  # an earlier window, which hardly overlaps, supports a steady rate
STEP_S = 2  # an odd second repeats the rate of the one before
_RANGE_PER_MIN = (4.5, 46.5)
_RATES = np.arange(2, 51)  # a minute
_LEAST_PRESENT = 0.55  # of a window
_MOST_CHANGE = 2.5  # in mean changes: more is a movement
_WEIGHTS = np.array([1.0, 0.5, 0.7, 0.5])  # of the level, height, interval and shape
_SURE = 0.95  # no series counts as a purer sine than this
_MOST_SUPPORT = 3.0  # the earlier window can multiply the evidence, but not stand in for it
_PEAK_REACH = 3  # a minute
_HALF_RATE_SHARE, _HALF_RATE_CONTRAST = 0.4, 4.0
_RIVAL_WEIGHT = 0.5
_LEAST_LEAD = 0.34
_SLOW_PER_MIN = 14.0  # blood pressure has waves of its own below this, so more evidence is needed
_SEESAW_SIZE = 2.0  # times the level's sway; slower breathing gives about 1 at most
_SEESAW_LEAK = 0.3  # of the sways of height and interval, which move the seesaw too
_FASTEST_PER_MIN = 60.0  # a mirror image beyond this is no breath
_LEAST_SHARE = 0.2  # of a recording's windows, for it to have a rate
_WINDOWS_AT_ONCE = 500

_CHANGES = WINDOW_S * RATE_HZ - 2  # from the window's start to a second before its end
_TAPER = np.sqrt(np.sin(np.pi * (np.arange(_CHANGES) + 0.5) / _CHANGES))
_PHASES = 2 * np.pi * np.outer(np.arange(_CHANGES) / RATE_HZ, _RATES / 60)
# Changes go in, and the amplitude of the series' own sines comes out.
_TRANSFORM = np.hstack([np.cos(_PHASES), np.sin(_PHASES)]) * (_TAPER / _TAPER.sum())[:, None]
_TRANSFORM /= np.tile(np.sin(np.pi * _RATES / 60 / RATE_HZ), 2)
_PEAK_WIDTH = 60 * RATE_HZ * (_TAPER**2).sum() / _TAPER.sum() ** 2  # in rates
# Slow drift has most of the power, so each rate's is weighed against what drift would give it.
_TILT = (_RATES / np.hypot(_RATES, 40)) ** 1.5


def breaths_per_min(wave: Wave, signal: Signal, beats: Beats, ends_s: Indices) -> Floats:
    """The rate over the window that ends at each whole second, from what was known by then."""
    rates = np.full(len(ends_s), np.nan)
    for first in range(0, len(ends_s), _WINDOWS_AT_ONCE):
        some_s = ends_s[first : first + _WINDOWS_AT_ONCE]
        from_s = some_s[0] - WINDOW_S - _EARLIER_S
        near = slice(*beats.times_s.searchsorted([from_s - WINDOW_S / 2, some_s[-1]]))
        times_s = np.arange(from_s, some_s[-1], 1 / RATE_HZ)
        if sways := measure_sways(wave, signal, beats[near], times_s):
            rates[first : first + len(some_s)] = _rates(sways, from_s, some_s)
    return rates.round(1)


def overall_breaths_per_min(each_second: Floats | None) -> float | None:
    """The median over the seconds whose window lies inside the recording or span."""
    inside = np.empty(0) if each_second is None else each_second[WINDOW_S - 1 :]
    known = inside[np.isfinite(inside)]
    return round(float(np.median(known)), 1) if len(known) > _LEAST_SHARE * len(inside) else None


def _rates(sways: Sways, from_s: int, ends_s: Indices) -> Floats:
    all_s = np.union1d(ends_s, ends_s - _EARLIER_S)
    powers, means = _spectra(sways, from_s, all_s)
    evidence = _evidence(powers, sways.faint[:, (all_s - WINDOW_S // 2 - from_s) * RATE_HZ])
    now = all_s.searchsorted(ends_s)
    rates, peaks = _choose(evidence[now], evidence[all_s.searchsorted(ends_s - _EARLIER_S)])
    rates = _unfolded(rates, np.sqrt(powers[:, now, peaks]), means[:, now])
    return np.where((rates > _RANGE_PER_MIN[0]) & (rates < _RANGE_PER_MIN[1]), rates, np.nan)


def _unfolded(rates: Floats, sizes: Floats, means: Floats) -> Floats:
    """Beats sample the breath, so one faster than half the heart rate shows as its mirror image."""
    interval_s = np.maximum(means[Row.INTERVAL], 0.1)
    mirrored = 60 / interval_s - rates
    stray = _SEESAW_LEAK * (
        sizes[Row.HEIGHT] + means[Row.HEIGHT] * sizes[Row.INTERVAL] / interval_s
    )
    folded = sizes[Row.SEESAW] > np.maximum(_SEESAW_SIZE * sizes[Row.LEVEL], stray)
    return np.where(folded & (mirrored < _FASTEST_PER_MIN), mirrored, rates)


def _spectra(sways: Sways, from_s: int, ends_s: Indices) -> tuple[Floats, Floats]:
    """For each series and window: the power at each rate, and the mean. Zero with few beats."""
    firsts = (ends_s - WINDOW_S - from_s) * RATE_HZ
    final_s = np.append(-np.inf, sways.beats_s)[sways.known_s.searchsorted(ends_s, side="right")]
    present: Bools = sliding_window_view(sways.present[1:] & sways.present[:-1], _CHANGES)[firsts]
    present &= np.arange(1, _CHANGES + 1) / RATE_HZ <= (final_s - ends_s + WINDOW_S)[:, None]
    present[present.mean(axis=1) < _LEAST_PRESENT] = False
    shares = present / np.maximum(present.sum(axis=1, keepdims=True), 1)

    def mean(windows: Floats) -> Floats:
        return np.einsum("swt,wt->sw", windows, shares)[:, :, None]

    means = mean(sliding_window_view(sways.values, _CHANGES, axis=1)[:, firsts])
    changes = sliding_window_view(np.diff(sways.values), _CHANGES, axis=1)[:, firsts]
    limits = _MOST_CHANGE * mean(np.abs(changes))
    changes = np.maximum(np.minimum(changes, limits), -limits)
    changes -= mean(changes)
    changes *= present
    squares = np.square(changes.reshape(-1, _CHANGES) @ _TRANSFORM).reshape(*changes.shape[:2], -1)
    return squares[..., : len(_RATES)] + squares[..., len(_RATES) :], means[:, :, 0]


def _evidence(powers: Floats, faint: Floats) -> Floats:
    """For each window and rate, how much better a sine at that rate fits than noise does."""
    tilted = powers[: Row.SEESAW] * _TILT
    totals = tilted.sum(axis=2) / _PEAK_WIDTH + faint**2 + np.finfo(float).tiny
    shares = np.minimum(tilted / totals[:, :, None], 1)
    return -np.einsum("s,swr->wr", _WEIGHTS, np.log1p(-_SURE * shares))


def _choose(now: Floats, before: Floats) -> tuple[Floats, Indices]:
    """Each window's rate, NaN where none leads clearly, and its place among the rates."""
    rows = np.arange(len(now))
    support = (before + np.roll(before, 1, axis=1) + np.roll(before, -1, axis=1)) / 3
    scores = now + np.minimum(support, _MOST_SUPPORT * now)
    peaks = scores[:, 2:-2].argmax(axis=1) + 2
    # A slow breath is no sine, so a clear peak at half the rate is the breath itself.
    halves = np.maximum((_RATES[peaks] // 2 - _RATES[0])[:, None] + [-1, 0, 1], 2)
    halves = halves[rows, np.take_along_axis(scores, halves, 1).argmax(axis=1)]
    beside = np.maximum(*(scores[rows, halves + _PEAK_REACH + step] for step in (0, 1)))
    least = np.maximum(_HALF_RATE_SHARE * scores[rows, peaks], _HALF_RATE_CONTRAST * beside)
    peaks = np.where((scores[rows, halves] > least) & (peaks > halves + _PEAK_REACH), halves, peaks)

    off, off_double = (np.abs(_RATES - times * _RATES[peaks, None]) for times in (1, 2))
    rivals = np.where((off > _PEAK_REACH) & (off_double >= _PEAK_REACH), scores, 0).max(axis=1)
    weights = np.where(off < _PEAK_REACH, now, 0) ** 2
    rates = weights @ _RATES / (weights.sum(axis=1) + np.finfo(float).tiny)
    leads = (scores[rows, peaks] - _RIVAL_WEIGHT * rivals) * np.minimum(rates / _SLOW_PER_MIN, 1)
    return np.where(leads > _LEAST_LEAD, rates, np.nan), peaks
