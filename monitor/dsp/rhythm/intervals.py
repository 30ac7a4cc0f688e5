"""Which beat intervals count, and the rate that they give."""

import numpy as np

from monitor.model.block import Bools, Floats
from monitor.model.verdicts import Beats, Codes, Quality, Trust

LONGEST_INTERVAL_S = 3.0  # 30 bpm with room for variation; anything longer is a lost pulse
RATE_WINDOW_S = 8.0  # about two breaths, so that the read-out does not swing with them
_GAP_MARGIN_S = 0.05  # a peak this near a gap may be misplaced


def clear_of_gaps(times_s: Floats, gaps_s: Floats) -> Bools:
    """For each interval, whether it has a heart's length and touches no (start, end) gap."""
    clear = np.diff(times_s) <= LONGEST_INTERVAL_S
    if len(gaps_s):
        begun = np.searchsorted(gaps_s[:, 0], times_s[1:] + _GAP_MARGIN_S)
        ended = np.searchsorted(gaps_s[:, 1], times_s[:-1] - _GAP_MARGIN_S)
        clear &= begun == ended
    return clear


def usable_intervals(
    times_s: Floats,
    trusted: Bools,
    quality: Codes,
    gaps_s: Floats,
    without_beats: Bools | None = None,
) -> Bools:
    """For each interval, whether it joins trusted beats and touches no gap, no poor second and
    no second whose rate is from the spectrum alone."""
    poor = quality != Quality.GOOD
    if without_beats is not None:
        poor |= without_beats
    poor_before = np.concatenate([[0], np.cumsum(poor)])
    second = np.clip(times_s.astype(int), 0, len(quality))
    touched = poor_before[np.minimum(second[1:] + 1, len(quality))] - poor_before[second[:-1]]
    # The second of a pulse's first beat has no rate yet, which says nothing against that beat.
    no_rate = np.append(quality == Quality.NO_PULSE, False)
    touched -= no_rate[second[:-1]] & (second[1:] > second[:-1])
    return trusted[1:] & trusted[:-1] & (touched == 0) & clear_of_gaps(times_s, gaps_s)


def mean_rate_bpm(times_s: Floats, usable: Bools) -> float | None:
    intervals_s = np.diff(times_s)[usable]
    return float(60 / intervals_s.mean()) if len(intervals_s) else None


def overall_rate_bpm(
    times_s: Floats,
    usable: Bools,
    second_bpm: Floats,
    without_beats: Bools | None,
    start_s: float = 0.0,
    end_s: float = np.inf,
) -> float | None:
    """Heartbeats a minute, over all the time from `start_s` to `end_s` in which they are known.

    That is the usable intervals inside the span, and the seconds that have a rate and no beats.
    Entry k of `second_bpm` and of `without_beats` is for the second from k to k + 1.
    """
    counted = usable & (times_s[:-1] >= start_s) & (times_s[1:] <= end_s)
    intervals_s = np.diff(times_s)[counted]
    beats, known_s = float(len(intervals_s)), float(intervals_s.sum())
    if without_beats is not None:
        seconds = np.flatnonzero(without_beats & np.isfinite(second_bpm))
        inside_s = (np.minimum(seconds + 1, end_s) - np.maximum(seconds, start_s)).clip(0)
        beats += float(inside_s @ second_bpm[seconds]) / 60
        known_s += float(inside_s.sum())
    return 60 / (known_s / beats) if beats else None


def running_rate_bpm(beats: Beats, gaps_s: Floats, at_s: Floats, vouched_from_s: Floats) -> Floats:
    """The rate at each moment from the beats reported by then; NaN without an interval."""
    if len(beats) < 2:
        return np.full(len(at_s), np.nan)
    times_s, trusted = beats.times_s, beats.trust == Trust.TRUSTED
    clear = clear_of_gaps(times_s, gaps_s)
    last = np.maximum(np.searchsorted(beats.reported_s, at_s, side="right") - 1, 0)
    first = np.minimum(np.searchsorted(times_s, at_s - RATE_WINDOW_S), last)
    vouched = np.clip(np.searchsorted(times_s, vouched_from_s), first, last)
    count, total_s = np.zeros(len(at_s)), np.zeros(len(at_s))
    for counted, start, stop in (
        (clear & trusted[1:] & trusted[:-1], first, vouched),
        (clear, vouched, last),
    ):
        counts = np.concatenate([[0], np.cumsum(counted)])
        lengths_s = np.concatenate([[0], np.cumsum(np.diff(times_s) * counted)])
        count += counts[stop] - counts[start]
        total_s += lengths_s[stop] - lengths_s[start]
    return np.divide(60 * count, total_s, out=np.full(len(at_s), np.nan), where=count > 0)
