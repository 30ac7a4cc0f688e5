"""The spectrum of the beat intervals, and its bands."""

from collections.abc import Iterator

import numpy as np

from monitor.model.block import Bools, Floats
from monitor.model.hrv import IntervalSpectrum

LF_BAND_HZ = (0.04, 0.15)
HF_BAND_HZ = (0.15, 0.40)
SPECTRUM_WINDOW_S = 120.0  # the shortest recording that the standard accepts for LF
_LEAST_COVERAGE = 0.8  # holes smear power between bands, so a window with more is left out
_FREQUENCY_STEP_HZ = 0.005  # finer than the window resolves, and a divisor of each band edge
_MOST_OF_ONE = 0.3  # one interval that holds more of a window's variance is left out of it


def interval_spectrum(beat_times_s: Floats, counted: Bools) -> IntervalSpectrum | None:
    """By Welch's method, transforming the intervals where they lie in time.

    Resampling them first would invent data in the gaps, and lose HF power at slow heart rates.
    """
    if not counted.any():
        return None
    ends_s, intervals_ms = beat_times_s[1:][counted], 1000 * np.diff(beat_times_s)[counted]
    frequencies_hz = np.arange(_FREQUENCY_STEP_HZ / 2, HF_BAND_HZ[1], _FREQUENCY_STEP_HZ)
    middles_s = ends_s - intervals_ms / 2000
    densities = []
    for start_s in _window_starts_s(ends_s - intervals_ms / 1000, ends_s):
        rows = slice(*np.searchsorted(middles_s, (start_s, start_s + SPECTRUM_WINDOW_S)))
        if intervals_ms[rows].sum() / 1000 >= _LEAST_COVERAGE * SPECTRUM_WINDOW_S:
            times_s, lengths_ms = _without_odd(middles_s[rows] - start_s, intervals_ms[rows])
            densities.append(_density_ms2_per_hz(times_s, lengths_ms, frequencies_hz))
    if not densities:
        return None
    # The taper favours some intervals over others, which must not add to the variance.
    density = np.mean(densities, axis=0)
    power_ms2, variance_ms2 = density.sum() * _FREQUENCY_STEP_HZ, intervals_ms.var()
    if power_ms2 > variance_ms2:
        density *= variance_ms2 / power_ms2
    return IntervalSpectrum(frequencies_hz, density)


def band_power_ms2(spectrum: IntervalSpectrum, band_hz: tuple[float, float]) -> float:
    rows = slice(*np.searchsorted(spectrum.frequencies_hz, band_hz))
    return float(spectrum.density_ms2_per_hz[rows].sum() * _FREQUENCY_STEP_HZ)


def _window_starts_s(starts_s: Floats, ends_s: Floats) -> Iterator[float]:
    """Windows that overlap by half or more, spread over each stretch between long holes."""
    longest_hole_s = (1 - _LEAST_COVERAGE) * SPECTRUM_WINDOW_S
    breaks = np.flatnonzero(starts_s[1:] - ends_s[:-1] > longest_hole_s)
    for first, last in zip([0, *(breaks + 1)], [*breaks, -1], strict=True):
        spare_s = ends_s[last] - starts_s[first] - SPECTRUM_WINDOW_S
        if spare_s >= 0:
            count = 1 + int(np.ceil(2 * spare_s / SPECTRUM_WINDOW_S))
            yield from starts_s[first] + np.linspace(0, spare_s, count)


def _without_odd(times_s: Floats, intervals_ms: Floats) -> tuple[Floats, Floats]:
    """A lone odd interval would spread its power over every frequency."""
    while True:
        squares = (intervals_ms - intervals_ms.mean()) ** 2
        oddest = squares.argmax()
        if squares[oddest] <= _MOST_OF_ONE * squares.sum() or len(squares) < 1 / _MOST_OF_ONE**2:
            return times_s, intervals_ms
        times_s, intervals_ms = np.delete(times_s, oddest), np.delete(intervals_ms, oddest)


def _density_ms2_per_hz(times_s: Floats, intervals_ms: Floats, frequencies_hz: Floats) -> Floats:
    """The one-sided power density of one window, detrended and Hann-tapered."""
    lengths_s = intervals_ms / 1000
    centred_s = times_s - times_s.mean()
    varying_ms = intervals_ms - intervals_ms.mean()
    varying_ms -= centred_s * (centred_s @ varying_ms) / (centred_s @ centred_s)
    taper = np.sin(np.pi * times_s / SPECTRUM_WINDOW_S) ** 2
    # The frequencies are evenly spaced, so products replace all but two rows of exponentials.
    terms = np.empty((len(frequencies_hz), len(times_s)), complex)
    terms[0] = varying_ms * taper * lengths_s * np.exp(-2j * np.pi * frequencies_hz[0] * times_s)
    terms[1:] = np.exp(-2j * np.pi * _FREQUENCY_STEP_HZ * times_s)
    transform = np.cumprod(terms, axis=0).sum(axis=1)
    density = 2 * np.abs(transform) ** 2 / (taper**2 @ lengths_s)
    # Above half the heart rate lie only mirror images of what is below it.
    return np.where(frequencies_hz < 0.5 / lengths_s.mean(), density, 0.0)
