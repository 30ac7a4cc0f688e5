"""Heart-rate variability from beat times.

Definitions and bands follow "Heart rate variability: standards of measurement, physiological
interpretation, and clinical use" (Task Force of the ESC and NASPE, 1996).
"""

from collections.abc import Iterator

import numpy as np

from monitor.model.block import Bools, Floats
from monitor.model.hrv import Hrv

LF_BAND_HZ = (0.04, 0.15)
HF_BAND_HZ = (0.15, 0.40)
SPECTRUM_WINDOW_S = 120.0  # the shortest recording that the standard accepts for LF
_LEAST_COVERAGE = 0.8  # holes smear power between bands, so a window with more is left out
_FREQUENCY_STEP_HZ = 0.005  # finer than the window resolves, and a divisor of each band edge
_NN50_MS = 50.0
_ROUNDING_MS = 1e-4  # far below a sample period, far above the rounding of a beat's time


def measure_hrv(beat_times_s: Floats, usable: Bools) -> Hrv | None:
    """HRV of the intervals that `usable` marks, or None with fewer than two of them."""
    intervals_ms = 1000 * np.diff(beat_times_s)[usable]
    if len(intervals_ms) < 2:
        return None
    earlier_ms, later_ms = poincare_pairs_ms(beat_times_s, usable)
    steps_ms = later_ms - earlier_ms
    pairs = len(steps_ms)
    large_steps = int(np.count_nonzero(np.abs(steps_ms) > _NN50_MS + _ROUNDING_MS))
    lf_ms2, hf_ms2 = _band_powers_ms2(beat_times_s[1:][usable], intervals_ms)
    return Hrv(
        mean_rr_ms=float(intervals_ms.mean()),
        sdnn_ms=float(intervals_ms.std(ddof=1)),
        rmssd_ms=float(np.sqrt(np.mean(steps_ms**2))) if pairs else None,
        # The standard divides by the intervals, of which an unbroken run has one more than pairs.
        pnn50_percent=100 * large_steps / (pairs + 1) if pairs else None,
        sd1_ms=float(steps_ms.std(ddof=1) / np.sqrt(2)) if pairs > 1 else None,
        sd2_ms=float((later_ms + earlier_ms).std(ddof=1) / np.sqrt(2)) if pairs > 1 else None,
        lf_ms2=lf_ms2,
        hf_ms2=hf_ms2,
        lf_hf_ratio=_ratio(lf_ms2, hf_ms2),
        intervals=len(intervals_ms),
        excluded_percent=100 * (1 - len(intervals_ms) / len(usable)),
    )


def poincare_pairs_ms(beat_times_s: Floats, usable: Bools) -> tuple[Floats, Floats]:
    """Each usable interval that a usable one follows directly, and that next one."""
    intervals_ms = 1000 * np.diff(beat_times_s)
    paired = usable[:-1] & usable[1:]
    return intervals_ms[:-1][paired], intervals_ms[1:][paired]


def describe_hrv(hrv: Hrv) -> list[tuple[str, str]]:
    """(label, value with its unit) for each value that there is."""
    rows = (
        ("Mean RR", hrv.mean_rr_ms, "{:.0f} ms"),
        ("SDNN", hrv.sdnn_ms, "{:.1f} ms"),
        ("RMSSD", hrv.rmssd_ms, "{:.1f} ms"),
        ("pNN50", hrv.pnn50_percent, "{:.1f}%"),
        ("SD1", hrv.sd1_ms, "{:.1f} ms"),
        ("SD2", hrv.sd2_ms, "{:.1f} ms"),
        ("LF", hrv.lf_ms2, "{:.0f} ms²"),
        ("HF", hrv.hf_ms2, "{:.0f} ms²"),
        ("LF/HF", hrv.lf_hf_ratio, "{:.2f}"),
        ("Intervals used", hrv.intervals, "{:,}"),
        ("Left out", hrv.excluded_percent, "{:.1f}%"),
    )
    return [(label, form.format(value)) for label, value, form in rows if value is not None]


def _ratio(lf_ms2: float | None, hf_ms2: float | None) -> float | None:
    if lf_ms2 is None or hf_ms2 is None or hf_ms2 < _ROUNDING_MS**2:
        return None
    return lf_ms2 / hf_ms2


def _band_powers_ms2(ends_s: Floats, intervals_ms: Floats) -> tuple[float | None, float | None]:
    """LF and HF by Welch's method, transforming the intervals where they lie in time.

    Resampling them first would invent data in the gaps, and lose HF power at slow heart rates.
    """
    frequencies_hz = np.arange(
        LF_BAND_HZ[0] + _FREQUENCY_STEP_HZ / 2, HF_BAND_HZ[1], _FREQUENCY_STEP_HZ
    )
    middles_s = ends_s - intervals_ms / 2000
    densities = []
    for start_s in _window_starts_s(ends_s - intervals_ms / 1000, ends_s):
        rows = slice(*np.searchsorted(middles_s, (start_s, start_s + SPECTRUM_WINDOW_S)))
        if intervals_ms[rows].sum() / 1000 >= _LEAST_COVERAGE * SPECTRUM_WINDOW_S:
            densities.append(
                _density_ms2_per_hz(middles_s[rows] - start_s, intervals_ms[rows], frequencies_hz)
            )
    if not densities:
        return None, None
    power_ms2 = np.mean(densities, axis=0) * _FREQUENCY_STEP_HZ
    low = frequencies_hz < LF_BAND_HZ[1]
    return float(power_ms2[low].sum()), float(power_ms2[~low].sum())


def _window_starts_s(starts_s: Floats, ends_s: Floats) -> Iterator[float]:
    """Windows that overlap by half or more, spread over each stretch between long holes."""
    longest_hole_s = (1 - _LEAST_COVERAGE) * SPECTRUM_WINDOW_S
    breaks = np.flatnonzero(starts_s[1:] - ends_s[:-1] > longest_hole_s)
    for first, last in zip([0, *(breaks + 1)], [*breaks, -1], strict=True):
        spare_s = ends_s[last] - starts_s[first] - SPECTRUM_WINDOW_S
        if spare_s >= 0:
            count = 1 + int(np.ceil(2 * spare_s / SPECTRUM_WINDOW_S))
            yield from starts_s[first] + np.linspace(0, spare_s, count)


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
