"""How strongly each beat speaks for a heart and against noise.

Noise in the heart's band makes waves of a pulse's size and pace, and for a few cycles even of one
shape. It does not repeat their overtones: what is left of a wave once its own sine is taken out.
Nor is it skewed, since it looks the same upside down and backwards.
"""

import numpy as np

from monitor.dsp.ppg.beats.recent import TINY, Recent, centred, dot, normalised, skewness
from monitor.dsp.ppg.beats.waves import Waves
from monitor.model.block import Bools, Floats, Indices

INTERVALS_S = (0.23, 2.3)  # 220 and 30 bpm, with room for variation
_CYCLE = np.linspace(-1, 0, 25)[:, None]
_CHORD = 3  # points over which a cycle's slope is taken, which averages hiss out
_FAINT_OVERTONES = 0.02  # of the curvature; below it, a wave is a sine and has none to repeat
_BEST_MATCH = 0.002  # closer agreement in shape or rhythm proves nothing more
_BEST_HEIGHT_MATCH = 0.05  # breathing alone changes a beat's height by this much
_SKEWNESS_RANGE = (-1.0, 2.7)
_LONGEST_CREDITED_S = 1.2
_LATEST_HANDICAP = 2.0  # matching one wave alone is easier than matching the pattern of three

# What each kind of agreement is worth: about the log of the odds that noise does not reach it.
_CYCLE_OVERTONES = 1.0
_UPSTROKE_OVERTONES = 0.3  # alike in an irregular rhythm too
_CYCLE_SHAPE = 0.7
_RHYTHM = 0.6
_HEIGHT = 0.3
_SKEWNESS = 1.3
_DURATION = 1.8  # a short cycle gives noise less time in which to differ

# Swells that take longer to rise all have one shape, which tells only in a very steady rhythm.
_SWELL_S, _STEADY = 0.28, 0.01
_EDGE_S, _EDGE_SHARE = 0.06, 0.12  # a rise faster than both, in s and of the cycle, is a step
_EDGE_SHAPE = 1.5  # steps all look alike, so their shape counts for no more than this
_STEP_SHARE = 0.6  # an edge that leaves the signal this far from where its cycle began is no beat
_STAIR_SHARE, _STAIRS = 0.7, 3  # nor are so many cycles that all end so far up, or all down
_SPIKE_S = 0.022  # no pulse rises this fast
_LEAST_SHARE = 0.02  # of the raw signal's range; a smaller wave is what leaks through the filter
_MAINS_HZ = (50.0, 60.0, 100.0, 120.0)  # hum, and the flicker of lamps
_MAINS_DRIFT = 0.003  # of its frequency
_HUM_SKEWNESS = 0.3  # at a frequency onto which hum folds, a pulse has to show this much


class Evidence:
    """Weighs each beat against the three before it. Noise averages under 2, a clean pulse 10."""

    def __init__(self, recent: Recent, polarity: int) -> None:
        self._recent = recent
        self._polarity = polarity
        self._position = np.array([-np.inf])
        self._log_intervals = np.full(2, np.inf)
        self._log_slope = np.array([np.inf])
        self._climbs = np.full(_STAIRS - 1, np.nan)
        self._cycle_overtones, self._upstroke_overtones = _Repetition(), _Repetition()
        self._cycle_shapes = _Repetition()
        self._hums = folded_hums({recent.chain.input_rate_hz, recent.rate_hz})

    def push(self, waves: Waves, picked: Indices) -> tuple[Floats, Floats]:
        """Each picked wave's evidence, and the interval before it."""
        recent, slopes, rises = self._recent, waves.slopes[picked], waves.rises[picked]
        positions = np.concatenate([self._position, waves.positions[picked]])
        self._position = positions[-1:]
        intervals_s = (positions[1:] - positions[:-1]) / recent.rate_hz
        lengths_s = np.minimum(np.maximum(intervals_s, INTERVALS_S[0]), INTERVALS_S[1])
        whole = intervals_s <= lengths_s  # after a pause there is no cycle to compare
        cycles = centred(recent.detail_at(positions[1:] + _CYCLE * (lengths_s * recent.rate_hz)))
        sizes = cycles.max(axis=0) - cycles.min(axis=0)

        jitter, change = self._changes(np.log(lengths_s), np.log(slopes))
        chords = normalised(centred(cycles[_CHORD:] - cycles[:-_CHORD]), whole)
        telling = (sizes < _SWELL_S * slopes) | (jitter < _STEADY)
        repetition = (
            _CYCLE_OVERTONES * self._cycle_overtones.push(_overtones(cycles, whole))
            + _CYCLE_SHAPE * self._cycle_shapes.push(chords) * telling
            - _RHYTHM * np.log(np.minimum(jitter, 1) + _BEST_MATCH)
            - _HEIGHT * np.log(np.minimum(change, 1) + _BEST_HEIGHT_MATCH)
            + _DURATION * np.log(np.minimum(lengths_s, _LONGEST_CREDITED_S))
        )
        skew = (skewness(cycles) + skewness(centred(cycles[1:] - cycles[:-1]))) * self._polarity
        shape = _SKEWNESS * np.minimum(np.maximum(skew, _SKEWNESS_RANGE[0]), _SKEWNESS_RANGE[1])
        upstrokes = _overtones(waves.outlines.take(picked, 1), True)
        shape += _UPSTROKE_OVERTONES * self._upstroke_overtones.push(upstrokes)
        rise_times_s = rises / slopes
        edge = rise_times_s < np.minimum(_EDGE_S, _EDGE_SHARE * lengths_s)
        np.minimum(shape, _EDGE_SHAPE, out=shape, where=edge)

        possible = (intervals_s >= lengths_s) & (rise_times_s > _SPIKE_S)
        possible &= ~(edge & (np.abs(cycles[-1] - cycles[0]) > _STEP_SHARE * sizes))
        possible &= ~self._on_stairs((cycles[-1] - cycles[0]) / (sizes + TINY))
        possible &= self._stands_out(waves, picked, lengths_s)
        for alias_hz, margin_hz in self._hums:
            possible &= (np.abs(1 / lengths_s - alias_hz) > margin_hz) | (skew > _HUM_SKEWNESS)
        return (repetition * whole + shape) * possible, intervals_s

    def _changes(self, log_intervals: Floats, log_slopes: Floats) -> tuple[Floats, Floats]:
        """Of interval and height. An interval may match the one before last, as in bigeminy."""
        logs = np.concatenate([self._log_intervals, log_intervals])
        heights = np.concatenate([self._log_slope, log_slopes])
        self._log_intervals, self._log_slope = logs[-2:], heights[-1:]
        jitter = np.minimum(np.abs(log_intervals - logs[1:-1]), np.abs(log_intervals - logs[:-2]))
        return jitter, np.abs(log_slopes - heights[:-1])

    def _on_stairs(self, climbs: Floats) -> Bools:
        """Slow drift crosses a converter's steps in a steady rhythm, but never comes back."""
        climbs = np.concatenate([self._climbs, climbs])
        self._climbs = climbs[1 - _STAIRS :]
        runs = [climbs[first : len(climbs) + 1 + first - _STAIRS] for first in range(_STAIRS)]
        return (np.fmin.reduce(runs) > _STAIR_SHARE) | (np.fmax.reduce(runs) < -_STAIR_SHARE)

    def _stands_out(self, waves: Waves, picked: Indices, lengths_s: Floats) -> Bools:
        """Whether each beat is more than a ripple, or a converter's step on a steady slope."""
        ends = waves.known[picked] - 1
        starts = ends - (lengths_s * self._recent.rate_hz).astype(np.intp)
        ranges, changes = self._recent.raw_extent(starts, ends)
        alone = waves.since_clear_s[picked] > INTERVALS_S[0]
        return alone & (waves.rises[picked] > _LEAST_SHARE * ranges) & (ranges > np.abs(changes))


def folded_hums(rates_hz: set[float]) -> list[tuple[float, float]]:
    """The frequencies near a heart's at which sampling shows mains hum, each with its margin."""
    hums = [
        (abs((mains_hz + rate_hz / 2) % rate_hz - rate_hz / 2), _MAINS_DRIFT * mains_hz)
        for rate_hz in rates_hz
        for mains_hz in _MAINS_HZ
    ]
    return [
        (hz, margin)
        for hz, margin in hums
        if 1 / INTERVALS_S[1] - margin < hz < 1 / INTERVALS_S[0] + margin
    ]


def _overtones(columns: Floats, wanted: Bools | bool) -> Floats:
    """Each column's curvature less its sine's, which is in proportion to the column itself."""
    steps = columns[1:] - columns[:-1]
    curvature, values = centred(steps[1:] - steps[:-1]), centred(columns[1:-1])
    shared = dot(curvature, values)
    proportion = shared / (dot(values, values) + TINY)
    values *= proportion
    curvature -= values
    faint = _FAINT_OVERTONES**2 * proportion * shared
    curvature *= wanted * (dot(curvature, curvature) + faint + TINY) ** -0.5
    return curvature


class _Repetition:
    """How well each normalised column repeats the three before it: 0 for not at all."""

    def __init__(self) -> None:
        self._past: Floats | None = None

    def push(self, columns: Floats) -> Floats:
        past = np.zeros((len(columns), 3)) if self._past is None else self._past
        both = np.concatenate([past, columns], axis=1)
        self._past = both[:, -3:]
        latest = both[:, 2:-1]
        pattern = latest + both[:, 1:-2] + both[:, :-3]
        to_pattern = dot(columns, pattern) / np.sqrt(np.maximum(dot(pattern, pattern), 1))
        mismatch = np.minimum(
            (1 + _BEST_MATCH - dot(columns, latest)) * _LATEST_HANDICAP,
            1 + _BEST_MATCH - to_pattern,
        )
        return -np.log(mismatch)
