"""Tells bare beat intervals from a waveform, whose readings may be the same few hundreds."""

import numpy as np

from monitor.dsp.methods import SIGNALS
from monitor.model.block import Floats
from monitor.readers.best_heart import heart_rates_bpm

SHORTEST_S, LONGEST_S = 0.2, 3.0
MIN_INTERVALS = 4
MIN_BARE_INTERVALS = 10
MAX_BARE_INTERVALS = 15_000  # of these the first are judged
_BARE_MEDIAN_S = (0.3, 1.6)
_IDLE_COUNTS = ((320, 345), (500, 525))  # a sensor at half of 3.3 V or 5 V, on a 10-bit converter
_TRIED_RATES_HZ = (12.5, 25.0, 50.0, 100.0, 200.0, 400.0, 1000.0)
_BREATHING_RATES_HZ = 50.0  # at a lower rate, intervals that swing with the breath pass for a pulse
_HEART_BPM = (40, 130)
_PULSE_SKEW = 0.8  # a pulse rises fast and falls slowly; the swing with the breath is more even


def interval_unit_s(values: Floats) -> float | None:
    """Seconds or milliseconds, if most values could then be beat intervals."""
    for unit_s in (1.0, 1e-3) if len(values) >= MIN_INTERVALS else ():
        if ((values * unit_s >= SHORTEST_S) & (values * unit_s <= LONGEST_S)).mean() > 0.8:
            return unit_s
    return None


def looks_like_intervals(values_s: Floats, is_timed: bool = False) -> bool:
    """For numbers without a name. `is_timed` where they come about once a beat, as no wave does."""
    values_s = values_s[(values_s >= SHORTEST_S) & (values_s <= LONGEST_S)][:MAX_BARE_INTERVALS]
    steps_s = np.diff(values_s)
    if len(values_s) < MIN_BARE_INTERVALS or (np.abs(steps_s) < 1e-4).mean() > 0.5:
        return False
    if is_timed:
        return True
    median_s = float(np.median(values_s))
    is_idle = any(low <= 1000 * median_s <= high for low, high in _IDLE_COUNTS)
    drifts = _correlation(values_s, 1) > 0.5 and values_s.std() > 0.02 * median_s
    if not _BARE_MEDIAN_S[0] < median_s < _BARE_MEDIAN_S[1] or (is_idle and not drifts):
        return False
    is_smooth = _correlation(steps_s, 1) > 0.93 or np.median(np.abs(steps_s)) < 0.0015
    return not (is_smooth or _is_hum(steps_s) or _shows_heart(values_s))


def _correlation(values: Floats, lag: int) -> float:
    values = values - values.mean()
    return float(values[lag:] @ values[:-lag] / max(values @ values, 1e-30))


def _is_hum(steps: Floats) -> bool:
    """No heart keeps to one swing for so long, not even with paced breathing."""
    return len(steps) > 1000 and max(abs(_correlation(steps, n)) for n in range(100, 130)) > 0.8


def _shows_heart(values: Floats) -> bool:
    steps = np.diff(values)
    skew = abs(float((steps**3).mean() / (steps**2).mean() ** 1.5))
    for rate_hz in _TRIED_RATES_HZ:
        is_slow = rate_hz < _BREATHING_RATES_HZ
        for signal in SIGNALS[:1] if rate_hz < 100 else SIGNALS:
            bpm = heart_rates_bpm(values, rate_hz, signal) if skew > _PULSE_SKEW * is_slow else ()
            lasts = len(bpm) >= max(2, 0.3 * len(values) / rate_hz)
            if lasts and _HEART_BPM[0] < np.median(bpm) < _HEART_BPM[1]:
                return True
    return False
