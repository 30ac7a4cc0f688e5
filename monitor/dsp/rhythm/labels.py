"""Labels each beat normal, ectopic or doubtful, from its timing and its shape.

As in "A robust algorithm for heart rate variability time series artefact correction using novel
beat classification" (Lipponen and Tarvainen, 2019), a change of interval is measured against the
changes around it, so that a heart that varies a lot is allowed to. Intervals are compared as
logarithms: 0.1 is about a tenth.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from monitor.model.block import Bools, Floats, missing_value
from monitor.model.verdicts import Codes, Label, Shapes

_USUAL_BEATS = 11
_STEP_BEATS = 61
_LEAST_STEP = 0.015  # however steady the heart, a beat a few percent early is no ectopic one
_PLAIN_JUMP = 0.22  # down and straight up again by this much is early in any rhythm
_PLAIN_DROP = 0.18  # a sudden drop by this much is early, even if the pace never jumps back

# In usual steps.
_DROP, _DIP = 2.5, 4.0  # an early beat's drop, and the mean of that and the rise after it
_JUMP = 6.0

_LONGEST_RUN = 30
_MISSED = 1.88  # in usual intervals: room for a beat that was not found
_SPLIT = 1.25  # two intervals that are this short together are one

# Oddness.
_ODD, _VERY_ODD = 3.0, 8.0
_SLIGHTLY_EARLY = 0.06


class _Timing(NamedTuple):
    """For each beat. NaN where an interval is not usable."""

    own: Floats  # the interval that it ends
    usual: Floats
    drop: Floats  # how much shorter its interval is than could be expected
    rise: Floats  # how much longer the next one is
    step: Floats  # the usual change from one interval to the next


def label_beats(clock_s: Floats, usable: Bools, shapes: Shapes, ecg: bool) -> Codes:
    """A beat that no usable interval touches is doubtful.

    Only an `ecg` can tell an ectopic beat by its shape alone, and a pause from a missed beat.
    """
    labels = np.full(len(clock_s), Label.DOUBTFUL, np.int8)
    if not usable.any():
        return labels
    odd = shapes.oddness > _ODD
    timing = _timing(clock_s, usable, odd)
    extra = _extra(timing)
    ectopic = (_dips(timing) | _runs(timing)) & ~extra & ~_previous(extra)
    if ecg:
        ectopic |= odd & (timing.drop > _SLIGHTLY_EARLY) & ~_previous(extra)
        noisy = odd & ~ectopic  # noise seldom spoils one beat alone
        ectopic |= (shapes.oddness > _VERY_ODD) & ~_previous(noisy) & ~_next(noisy)
    suspect = ectopic | odd | extra
    late = _late(timing, ecg & ~_previous(_previous(suspect))) & ~_previous(suspect)

    labels[:-1][usable] = labels[1:][usable] = Label.NORMAL
    labels[ectopic & (labels == Label.NORMAL)] = Label.ECTOPIC
    labels[(suspect | late) & ~ectopic] = Label.DOUBTFUL
    return labels


def normal_intervals(usable: Bools, labels: Codes) -> Bools:
    normal = labels == Label.NORMAL
    return usable & normal[:-1] & normal[1:]


def _timing(clock_s: Floats, usable: Bools, odd: Bools) -> _Timing:
    intervals_s = np.diff(clock_s, prepend=np.nan)
    intervals_s[1:][~usable] = np.nan
    own = np.log(np.maximum(intervals_s, 1e-3))
    before, after = _previous(own), _next(own)
    # An early beat and its pause cancel in the mean of two intervals, even in bigeminy.
    pairs = np.log((np.exp(own) + np.exp(np.where(np.isnan(after), own, after))) / 2)
    usual = _running_median(pairs, _USUAL_BEATS)
    # A pause, such as follows an early beat, is no measure for the next interval.
    expected = np.fmin(before, np.fmax(usual, _previous(before)))
    suspect = odd | ((expected - own > _PLAIN_JUMP / 2) & (after - own > _PLAIN_JUMP))
    expected = np.where(_previous(suspect), usual, expected)
    spoiled = suspect | _previous(suspect)
    steps = np.abs(own - before)
    steps[spoiled | _previous(spoiled)] = np.nan
    step = np.fmax(_running_median(steps, _STEP_BEATS), _LEAST_STEP)
    return _Timing(own, usual, expected - own, after - own, step)


def _dips(timing: _Timing) -> Bools:
    """Single early beats: a short interval between two longer ones."""
    _, _, drop, rise, step = timing
    less = np.minimum(drop, rise)
    return (less > _PLAIN_JUMP) | ((less > _DROP * step) & (drop + rise > 2 * _DIP * step))


def _extra(timing: _Timing) -> Bools:
    """Beats that split a usual interval in two."""
    own, usual, drop, _, step = timing
    together = np.exp(own) + np.exp(_next(own))
    split = (together < _SPLIT * np.exp(usual)) & (drop > _JUMP * step)
    return split & ~_previous(split)


def _late(timing: _Timing, may_pause: Bools) -> Bools:
    """Beats before which one may be missing, or which may be misplaced."""
    own, usual, _, rise, step = timing
    alone = np.minimum(own - np.fmax(usual, _previous(own)), -rise) > _JUMP * step
    long = own - usual > np.maximum(_PLAIN_JUMP, _JUMP * step)
    return (own - usual > np.log(_MISSED)) | ((alone | long) & ~may_pause)


def _runs(timing: _Timing) -> Bools:
    """Beats that come early by a jump, and those that keep their pace until it jumps back."""
    own, usual, drop, rise, step = timing
    pace = np.concatenate([np.full(_USUAL_BEATS // 2, usual[0]), usual])[: len(usual)]  # so far
    jump = np.fmin(drop, pace - own)
    sudden = jump > _JUMP * step
    early = sudden & (jump > _PLAIN_DROP)
    for first in np.flatnonzero(sudden).tolist():
        short = own[first : first + _LONGEST_RUN] < own[first] + drop[first] / 2
        stop = first + short.argmin()
        if not short.all() and rise[stop - 1] > max(drop[first] / 2, _JUMP * step[first]):
            early[first:stop] = True
    return early


def _running_median(values: Floats, count: int) -> Floats:
    """Of the `count` nearest values that are known."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return values
    count = min(count, 2 * len(known) - 1)
    medians = ndimage.median_filter(values[known], count, mode="reflect")
    return np.interp(np.arange(len(values)), known, medians)


def _previous(values: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([[missing_value(values)], values[:-1]])


def _next(values: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([values[1:], [missing_value(values)]])
