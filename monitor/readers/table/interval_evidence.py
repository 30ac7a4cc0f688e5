"""Tells bare beat intervals from a waveform, whose readings may be the same few hundreds.

Where the numbers leave doubt the answer is no, and the user is asked for a sampling rate.
"""

import numpy as np

from monitor.lines.column_statistics import has_memory, self_correlation
from monitor.model.block import Bools, Floats
from monitor.readers.best_heart import heart_rates_bpm

SHORTEST_S, LONGEST_S = 0.2, 3.0
MIN_INTERVALS = 4
_MIN_BARE_INTERVALS = 10
_JUDGED_INTERVALS = 15_000
_MEDIAN_S = (0.3, 1.6)
_SENSOR_LEVEL_S = 0.62  # a 10-bit sensor's readings lie below 620, and a resting heart's above
_MIN_STEP_S = 0.006  # less is a converter's noise
_MANY_VALUES = 1000
_LOCAL_VALUES = 60
# How alike neighbours may be, as a correlation. Slow, deep breathing gives intervals about 0.85.
_SMOOTHEST, _SMOOTHEST_AT_SENSOR_LEVEL = 0.92, 0.55
_TRIED_RATES_HZ = (12.5, 25.0, 50.0, 100.0, 200.0, 400.0, 1000.0)
_BREATHING_RATES_HZ = 50.0  # at a lower rate, intervals that swing with the breath pass for a pulse
# A pulse is peaked, and rises fast. The swing with the breath is more even.
_PULSE_SKEW, _PULSE_SLOPE_SKEW = 0.8, 0.5
_USUAL = (0.03, 0.97)  # quantiles: a few odd beats make no pulse
_HEART_BPM = (40, 130)


def interval_unit_s(values: Floats) -> float | None:
    """Seconds or milliseconds, if most values could then be beat intervals."""
    for unit_s in (1.0, 1e-3) if len(values) >= MIN_INTERVALS else ():
        if _in_range(values * unit_s).mean() > 0.8:
            return unit_s
    return None


def may_be_intervals(values: Floats) -> bool:
    """Short of proof that they are a waveform."""
    values = values[np.isfinite(values)]
    if (unit_s := interval_unit_s(values)) is None:
        return False
    return bool(np.median(values) * unit_s > _SENSOR_LEVEL_S) or not shows_heart(values)


def varies_by_beat(values_s: Floats) -> bool:
    return len(values_s) >= _MIN_BARE_INTERVALS and (np.abs(np.diff(values_s)) > 1e-4).mean() > 0.5


def looks_like_intervals(values_s: Floats) -> bool:
    values_s = values_s[_in_range(values_s)][:_JUDGED_INTERVALS]
    if not varies_by_beat(values_s):
        return False
    median_s = float(np.median(values_s))
    steps_s = np.diff(values_s)
    if not _MEDIAN_S[0] < median_s < _MEDIAN_S[1] or np.abs(steps_s).mean() < _MIN_STEP_S:
        return False
    parts = np.array_split(values_s, max(len(values_s) // _LOCAL_VALUES, 1))
    smoothness = np.median([self_correlation(part, 1) for part in parts])
    is_low = median_s < _SENSOR_LEVEL_S
    return not (
        smoothness > (_SMOOTHEST_AT_SENSOR_LEVEL if is_low else _SMOOTHEST)
        or ((is_low or len(values_s) > _MANY_VALUES) and _is_noise(values_s))
        or _is_hum(steps_s)
        or shows_heart(values_s)
    )


def shows_heart(values: Floats) -> bool:
    """Whether the numbers are a pulse or an ECG at some sampling rate."""
    values = values[:_JUDGED_INTERVALS]
    level, slope = (x.clip(*np.quantile(x, _USUAL)) for x in (values, np.diff(values)))
    is_skewed = _skew(level) > _PULSE_SKEW or _skew(slope) > _PULSE_SLOPE_SKEW
    is_smooth = self_correlation(values, 1) > 0.3  # ectopic beats are skewed too, but stand alone
    for rate_hz in _TRIED_RATES_HZ:
        if rate_hz < _BREATHING_RATES_HZ and not (is_skewed and is_smooth):
            continue
        for signal in ("ppg", "ecg") if rate_hz >= 100 else ("ppg",):
            bpm = heart_rates_bpm(values, rate_hz, signal)
            lasts = len(bpm) >= max(2, 0.3 * len(values) / rate_hz)
            if lasts and _HEART_BPM[0] < np.median(bpm) < _HEART_BPM[1]:
                return True
    return False


def _in_range(values_s: Floats) -> Bools:
    return (values_s >= SHORTEST_S) & (values_s <= LONGEST_S)


def _skew(values: Floats) -> float:
    values = values - values.mean()
    return abs(float((values**3).mean() / max((values**2).mean() ** 1.5, 1e-30)))


def _is_noise(values: Floats) -> bool:
    """Only a heart that is irregular throughout has no memory, and it varies far more."""
    is_white = not has_memory(values, 0.1)
    return is_white and bool(values.std() < 0.1 * values.mean()) and _skew(values) < _PULSE_SKEW


def _is_hum(steps: Floats) -> bool:
    """No heart keeps to one swing for so long, not even with paced breathing."""
    return len(steps) > _MANY_VALUES and any(
        abs(self_correlation(steps, n)) > 0.8 for n in range(100, 130)
    )
