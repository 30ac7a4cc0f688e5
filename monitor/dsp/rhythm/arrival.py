"""Pulse arrival time: from an ECG's R peak to the steepest point of its pulse's upstroke."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from monitor.dsp.rhythm.upstroke import upstrokes_s
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Floats

_FEWEST_BEATS = 5
_DELAYS_S = np.arange(0.04, 1.2, 0.01)  # a finger's is about 0.25 s; a bedside monitor adds to it
_NEAR_S = 0.03
_FARTHEST_S = 0.12  # from the usual delay, and under half of the shortest beat interval
_LEAST_PAIRED = 0.6  # of the beats; by chance, about 0.3 of them have an upstroke that near
_SOONEST_LIKELY_S = 0.1
_MOST_STEP_S = 0.03  # from one beat to the next
_STEADIER = 2.5  # standard errors, by which a less likely delay has to vary less to be believed
_MOST_BEATS, _RUN = 2000, 50  # of a long recording, runs of beats are enough to find the delay

_OFFSETS_S = np.arange(-20, 21) * 0.003
_TOP = 0.95  # the middle of the slopes above this share of the steepest is steadier than their peak
_BLUR_S = 0.011
_AVERAGED_BEATS = 61  # so little smoothing needs many beats to tell the upstroke from noise


def steepest_s(wave: Wave, peaks_s: Floats) -> Floats:
    """Like `upstrokes_s`, without the steady bias that intervals can ignore and a delay cannot."""
    rough_s, offsets_s = upstrokes_s(wave, peaks_s), tuple(_OFFSETS_S)
    # Smoothing shifts a lopsided upstroke by its variance, so this difference cancels the shift.
    slopes = 2 * wave.around(rough_s, offsets_s, _BLUR_S, slope=True)
    slopes -= wave.around(rough_s, offsets_s, _BLUR_S * np.sqrt(2), slope=True)
    slopes *= np.sign(slopes.sum(axis=1, keepdims=True))
    slopes = uniform_filter1d(slopes, _AVERAGED_BEATS, axis=0)
    weights = np.maximum(slopes - _TOP * slopes.max(axis=1, keepdims=True), 0)
    return rough_s + weights @ _OFFSETS_S / (weights.sum(axis=1) + np.finfo(float).tiny)


def arrival_ms(r_peaks_s: Floats, upstrokes_s: Floats) -> Floats:
    """One for each R peak; NaN where it has no pulse, or the two signals do not go together."""
    usual_s = _usual_delay_s(r_peaks_s, upstrokes_s)
    if usual_s is None:
        return np.full(len(r_peaks_s), np.nan)
    delays_s = _delays_s(r_peaks_s, upstrokes_s, usual_s)
    return 1000 * np.where(np.abs(delays_s - usual_s) <= _FARTHEST_S, delays_s, np.nan)


def median_arrival_ms(each_ms: Floats) -> float | None:
    known_ms = each_ms[np.isfinite(each_ms)]
    return float(np.median(known_ms)) if len(known_ms) >= _FEWEST_BEATS else None


def _delays_s(r_peaks_s: Floats, upstrokes_s: Floats, about_s: float) -> Floats:
    """From each R peak to the upstroke that is nearest to `about_s` after it."""
    between_s = (upstrokes_s[1:] + upstrokes_s[:-1]) / 2
    return upstrokes_s[between_s.searchsorted(r_peaks_s + about_s)] - r_peaks_s


def _usual_delay_s(r_peaks_s: Floats, upstrokes_s: Floats) -> float | None:
    """The next upstroke can belong to an earlier beat. A beat's own follows it most steadily."""
    if len(upstrokes_s) < _FEWEST_BEATS:
        return None
    r_peaks_s = r_peaks_s[np.abs(_delays_s(r_peaks_s, upstrokes_s, 0.5) - 0.5) < 1]
    r_peaks_s = r_peaks_s[
        np.arange(len(r_peaks_s)) // _RUN % (1 + len(r_peaks_s) // _MOST_BEATS) == 0
    ]
    if len(r_peaks_s) < _FEWEST_BEATS:
        return None
    tried_s = np.array([_delays_s(r_peaks_s, upstrokes_s, about_s) for about_s in _DELAYS_S])
    misses_s = np.abs(tried_s - _DELAYS_S[:, None])
    support = (misses_s < _NEAR_S).sum(axis=1)
    best: tuple[float, Floats] | None = None
    for row in np.argsort(_DELAYS_S < _SOONEST_LIKELY_S, kind="stable"):
        rivals = np.flatnonzero(np.abs(_DELAYS_S - _DELAYS_S[row]) <= _FARTHEST_S)
        paired = misses_s[row] <= _FARTHEST_S
        if row != rivals[support[rivals].argmax()] or paired.mean() < _LEAST_PAIRED:
            continue
        steps_s = np.minimum(np.abs(np.diff(tried_s[row])), _FARTHEST_S)
        if np.median(steps_s) < _MOST_STEP_S and (best is None or _is_steadier(steps_s, best[1])):
            best = float(np.median(tried_s[row, paired])), steps_s
    return None if best is None else best[0]


def _is_steadier(steps_s: Floats, than_s: Floats) -> bool:
    gains_s = than_s - steps_s
    return bool(gains_s.mean() * np.sqrt(len(gains_s)) > _STEADIER * gains_s.std())
