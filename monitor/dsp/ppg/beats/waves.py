"""Every wave in the smoothed pulse, and how much it looks like the recent beats."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.dsp.ppg.beats.recent import TINY, Recent, centred, dot, normalised, reduce_spans
from monitor.model.block import Bools, Floats, Indices

STEP_S = 0.02
_BEFORE, _AFTER = 14, 3  # an outline's steps around the peak: the upstroke and its foot
UPSTROKE_S = _BEFORE * STEP_S
_STEEPEST = slice(3, -2)  # the steps in which the steepest rise is sought
_LONGEST_RISE_S = 0.3  # what rose before that is drift
_CREST = 8  # an outline's last points, among which the raw peak lies
_CREST_DEPTH = 0.2  # of the rise; the middle of this crest is steady on flat and clipped tops
_ROUNDING = 1e-9  # of the signal's value: a smaller wave is arithmetic, not signal

LEVEL_S = 2.5  # holds a beat at 30 bpm
_SHADOW_S = 0.8  # for this long, a wave may be the ringing of even a single steeper one
_CLEAR = 0.8  # of the level: a wave this steep serves as the pattern for the next ones
_OUTGROWN = 3.0  # a pattern this much weaker than the wave was noise, and says nothing
_UNLIKE_COST = 2.0  # a correlation of 0.65 with the pattern halves the score
_REBOUND_COST = 0.5  # for a wave that only climbs back to where the last beat began
_REBOUND_S = 1.2  # after that, the baseline may have moved


@dataclass(frozen=True, eq=False)
class Waves:
    """Local maxima in order of time, turned upright."""

    times_s: Floats  # on the raw signal's peak
    positions: Floats  # in the detailed signal
    known: Indices  # how many samples it took to see the wave
    rises: Floats
    slopes: Floats  # of the upstroke, per second
    outlines: Floats  # one column of the detailed signal for each
    clear: Bools
    since_clear_s: Floats
    scores: Floats  # 1 for a wave as steep as the recent beats and of their shape


class WaveFinder:
    """Finds and scores the waves after sample `start`, in a signal turned by `polarity`."""

    def __init__(self, recent: Recent, polarity: int, start: int) -> None:
        self._recent = recent
        self._polarity = polarity
        self._next = start
        self._longest_rise = round(_LONGEST_RISE_S * recent.rate_hz)
        self._lag = recent.chain.delay_s * recent.rate_hz - recent.detail_delay
        self._offsets = np.arange(-_BEFORE, _AFTER + 1)[:, None] * (STEP_S * recent.rate_hz)
        self._wait = max(2, math.ceil(self._offsets[-1, 0] - self._lag + 1.5))
        self._scorer = _Scorer()

    def advance(self, end: int) -> Waves | None:
        """The waves that the first `end` samples show, beyond those already given."""
        recent, stop = self._recent, end - self._wait + 1
        if stop <= self._next:
            return None
        first = self._next - self._longest_rise
        start = first - recent.smoothed.start
        signal = recent.smoothed.values[start : stop + 1 - recent.smoothed.start]
        signal = signal if self._polarity > 0 else -signal
        self._next = stop
        rising = signal[1:] > signal[:-1]
        turns = (rising[1:] != rising[:-1]).nonzero()[0] + 1
        which = (~rising[turns] & (turns >= self._longest_rise)).nonzero()[0]
        if not len(which):
            return None
        peaks = turns[which]
        feet = np.maximum(turns[which - 1] * (which > 0), peaks - self._longest_rise)
        tops = signal[peaks]
        rises = tops - signal[feet]
        real = rises > _ROUNDING * (np.abs(tops) + abs(recent.first_level))
        if not real.all():
            peaks, tops, rises = peaks[real], tops[real], rises[real]
            if not len(peaks):
                return None
        shifts = vertex_shifts(signal[peaks - 1], tops, signal[peaks + 1])
        positions = (peaks + first) + shifts - self._lag
        outlines = recent.detail_at(positions + self._offsets) * self._polarity
        steps = outlines[1:] - outlines[:-1]
        slopes = np.maximum(steps[_STEEPEST].max(axis=0) / STEP_S, TINY)
        rough_s = recent.chain.offset_s + (positions - recent.detail_delay) / recent.rate_hz
        clear, since_s, scores = self._scorer.push(rough_s, slopes, tops, rises, steps)
        times_s = np.maximum(rough_s + _crest_shifts_s(outlines, rises), 0)
        known = peaks + (first + self._wait)
        return Waves(times_s, positions, known, rises, slopes, outlines, clear, since_s, scores)


def vertex_shifts(before: Floats, tops: Floats, after: Floats) -> Floats:
    """How far after each top, in samples, the parabola through it and its neighbours peaks."""
    return (after - before) / (2 * ((tops - before) + (tops - after)))


def _crest_shifts_s(outlines: Floats, rises: Floats) -> Floats:
    points = outlines[-_CREST:]
    weights = np.maximum((points - points.max(axis=0)) / rises + _CREST_DEPTH, 0)
    offsets_s = np.arange(_AFTER + 1 - _CREST, _AFTER + 1) * STEP_S
    return np.einsum("i,ij->j", offsets_s, weights) / weights.sum(axis=0)


class _Scorer:
    """Compares each wave with those before it. No decision feeds back, so none can lock in."""

    def __init__(self) -> None:
        self._past = np.empty((3, 0))  # the time, slope and matched slope of the recent waves
        self._shapes = np.zeros((_BEFORE + _AFTER, 2))  # of the last two clear waves
        self._patterns = np.array(
            [[-np.inf] * 2, [0.0] * 2, [0.0] * 2]
        )  # their times, feet and slopes

    def push(
        self, times_s: Floats, slopes: Floats, tops: Floats, rises: Floats, steps: Floats
    ) -> tuple[Bools, Floats, Floats]:
        steepness = slopes / self._levels(times_s, slopes)
        clear = steepness >= _CLEAR
        own = normalised(centred(steps))
        shapes = np.concatenate([self._shapes, own[:, clear]], axis=1)
        new = np.array([times_s, tops - rises, slopes])[:, clear]
        patterns = np.concatenate([self._patterns, new], axis=1)
        self._shapes, self._patterns = shapes[:, -2:], patterns[:, -2:]
        latest = clear.cumsum() - clear + 1
        # Two patterns, since the latest may be an artefact or the odd beat of a pair.
        likeness = np.maximum(
            dot(own, shapes.take(latest, 1)), dot(own, shapes.take(latest - 1, 1))
        )
        pattern_s, pattern_feet, pattern_slopes = patterns.take(latest, 1)
        since_s = times_s - pattern_s
        likeness[(since_s > 2 * LEVEL_S) | (slopes > _OUTGROWN * pattern_slopes)] = 1
        rebound = (1 - (tops - pattern_feet) / rises).clip(0, 1) * (since_s < _REBOUND_S)
        shape_scores = np.exp(_UNLIKE_COST * (likeness - 1)) * (1 - _REBOUND_COST * rebound)
        return clear, since_s, steepness * shape_scores

    def _levels(self, times_s: Floats, slopes: Floats) -> Floats:
        """The steepest recent upstroke that an earlier one matched: one jolt does not raise it."""
        old, new = self._past.shape[1], len(slopes)
        past = np.zeros((3, old + new + 1))
        past[:, :old], past[0, old:-1], past[1, old:-1] = self._past, times_s, slopes
        stops = np.arange(old, old + new)
        starts = past[0, :-1].searchsorted(times_s - LEVEL_S)
        # An empty span gives its first value, so a lone wave matches itself.
        past[2, old:-1] = np.minimum(slopes, reduce_spans(np.maximum, past[1], starts, stops))
        self._past = past[:, starts[-1] : -1]
        just_now = past[0, :-1].searchsorted(times_s - _SHADOW_S)
        shadows = reduce_spans(np.maximum, past[1], just_now, stops + 1)
        return np.maximum(reduce_spans(np.maximum, past[2], starts, stops + 1), shadows)
