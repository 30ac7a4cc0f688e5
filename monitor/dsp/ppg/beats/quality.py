"""Why a second has no rate, and which seconds have one in hindsight."""

import numpy as np

from monitor.dsp.ppg.beats.recent import SLOWEST_CYCLE_S, Recent
from monitor.dsp.ppg.beats.track import Standing
from monitor.dsp.rhythm.intervals import LONGEST_INTERVAL_S
from monitor.model.block import Bools, Floats, Indices
from monitor.model.verdicts import Beats, Codes, Quality, Trust

_FULL_SCALES = 2.0 ** np.array([10, 12, 16, 18]) - 1  # of the usual converters, if it is unknown
_RAIL_WIDTH, _RAIL_SHARE = 0.02, 0.4  # a sine spends 18% of its time this near its extremes
_SWING_SHARE = 0.03  # of the time well between the rails; a flickering last bit has none
_SLOW_SHARE = 0.7  # of the raw range that is left after smoothing, where the swing is not hiss
_FINGER_S = 30.0  # a signal still as large as the pulse, this soon after it, is a moving finger
_FINGER_HEIGHT = 0.5
_CAUSE_WITHIN_S = 4  # the longest that the live monitor takes to notice a loss


def live_quality(
    recent: Recent, seconds: Floats, ends: Indices, standing: Standing, full_scale: float | None
) -> Codes:
    quality = np.full(len(ends), Quality.GOOD, np.int8)
    poor = ~standing.following
    if not poor.any():
        return quality
    length = round(SLOWEST_CYCLE_S * recent.rate_hz)
    raw = recent.raw.windows(ends[poor] - length, length)
    smoothed = recent.smoothed.windows(ends[poor] - length, length)
    swings = np.ptp(smoothed, axis=1)
    moving = seconds[poor] - standing.pulse_s[poor] <= _FINGER_S
    moving &= (
        np.ptp(smoothed[:, length // 2 :], axis=1) > _FINGER_HEIGHT * standing.pulse_height[poor]
    )
    causes = np.where(moving, Quality.TOO_NOISY, Quality.NO_PULSE)
    # A window that reaches before the start is padded with a flat line, which is no rail.
    causes[_clipping(raw, swings * (ends[poor] >= length), full_scale)] = Quality.CLIPPING
    quality[poor] = causes
    return quality


def _clipping(raw: Floats, swings: Floats, full_scale: float | None) -> Bools:
    """Whether each row sits at a converter's full scale, or swings between two rails."""
    top, bottom = raw.max(axis=1, keepdims=True), raw.min(axis=1, keepdims=True)
    size = top - bottom
    inside = np.minimum(top - raw, raw - bottom)
    railed = (inside <= _RAIL_WIDTH * size).mean(axis=1) >= _RAIL_SHARE
    swinging = (inside > 5 * _RAIL_WIDTH * size).mean(axis=1) >= _SWING_SHARE
    swinging &= swings > _SLOW_SHARE * size[:, 0]
    full = (top == _FULL_SCALES).any(axis=1) if full_scale is None else top[:, 0] >= full_scale
    full &= (raw >= top - 1).mean(axis=1) >= _RAIL_SHARE
    return railed & swinging | full


def reviewed_beats(times_s: Floats, trust: Codes) -> Beats:
    """A pulse's first interval counts from its start, so that its first second has a rate."""
    sound = _sound_intervals(times_s, trust == Trust.TRUSTED)
    sound[1:] &= ~sound[:-1]
    reported_s = times_s.copy()
    reported_s[1:][sound] = times_s[:-1][sound]
    return Beats(times_s, reported_s, trust)


def _sound_intervals(times_s: Floats, trusted: Bools) -> Bools:
    return trusted[1:] & trusted[:-1] & (times_s[1:] - times_s[:-1] <= LONGEST_INTERVAL_S)


def reviewed_quality(live: Codes, times_s: Floats, trusted: Bools) -> Codes:
    """A second is good if it touches an interval between trusted beats."""
    count = len(live)
    sound = _sound_intervals(times_s, trusted)
    if not sound.any():
        good = np.zeros(count, bool)
    else:
        starts_s, ends_s = times_s[:-1][sound], times_s[1:][sound]
        seconds = np.arange(1, count + 1)
        good = starts_s.searchsorted(seconds) > ends_s.searchsorted(seconds - 1)
        if count - ends_s[-1] < 1.5 * (ends_s[-1] - starts_s[-1]):
            good[int(ends_s[-1]) :] = True  # the input ended before the next beat
    quality = np.full(count, Quality.GOOD, np.int8)
    poor = (~good).nonzero()[0]
    causes = np.full(len(poor), Quality.TOO_NOISY, np.int8)
    for later in range(_CAUSE_WITHIN_S, -1, -1):
        seen = live[np.minimum(poor + later, count - 1)]
        causes = np.where(seen == Quality.GOOD, causes, seen)
    quality[poor] = causes
    return quality
