"""Keeps the recent part of a trace, and thins it to what a screen can show."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.model.block import Floats
from monitor.model.curves import Trace

_PEAK_REACH_S = 0.02  # a filter moves a peak by less than this


@dataclass(frozen=True, eq=False)
class Curve:
    """Points to draw; NaN breaks the line."""

    times_s: Floats
    values: Floats
    stream: "TraceBuffer | None" = None  # where more of it will come
    group: int = 1  # how many samples each pair of points stands for

    def around(self, span_s: tuple[float, float]) -> "Curve":
        """The points in a span, and one more on each side."""
        first, stop = self.times_s.searchsorted(span_s)
        rows = slice(max(0, first - 1), stop + 1)
        return Curve(self.times_s[rows], self.values[rows])


def group_for(rate_hz: float, length_s: float, points: int) -> int:
    return max(1, math.ceil(round(2 * length_s * rate_hz / points, 3)))


def thin(trace: Trace, start_s: float, end_s: float, points: int) -> Curve:
    """The part between two times, in at most about `points` points."""
    return _grouped(trace, start_s, end_s, group_for(trace.rate_hz, end_s - start_s, points), 0)


def _grouped(trace: Trace, start_s: float, end_s: float, group: int, first_index: int) -> Curve:
    """The part between two times, as the lowest and highest value of each group of samples.

    `first_index` is the number of the trace's first sample in its stream. Groups are counted
    from the stream's start, so that a scrolling line does not shimmer.
    """
    first = max(0, math.floor((start_s - trace.start_s) * trace.rate_hz))
    stop = max(0, math.ceil((end_s - trace.start_s) * trace.rate_hz) + 1)
    if group <= 2:
        values = trace.values[first:stop].copy()  # a buffer moves on under a paused picture
        return Curve(trace.start_s + np.arange(first, first + len(values)) / trace.rate_hz, values)
    first += -(first + first_index) % group
    values = trace.values[first:stop]
    edges = np.arange(0, len(values), group)
    if not len(edges):
        return Curve(np.empty(0), np.empty(0))
    lows, highs = np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)
    # In the order in which the line passes them, so that a smooth line stays smooth.
    rising = values[edges] <= values[np.minimum(edges + group - 1, len(values) - 1)]
    extremes = np.column_stack([np.where(rising, lows, highs), np.where(rising, highs, lows)])
    positions = first + np.add.outer(edges, (0.25 * group, 0.75 * group)).ravel() - 0.5
    return Curve(trace.start_s + positions / trace.rate_hz, extremes.ravel())


class TraceBuffer:
    """The last `keep_s` seconds of a trace that comes in pieces; NaN where none came."""

    def __init__(self, first: Trace, keep_s: float) -> None:
        self._origin_s, self.rate_hz = first.start_s, first.rate_hz
        self._keep = math.ceil(keep_s * first.rate_hz)
        self._values = np.full(2 * self._keep, np.nan)
        self._first = 0  # the stream's number for _values[0]
        self._end = 0
        self.add(first)

    def add(self, piece: Trace) -> None:
        end = round((piece.start_s - self._origin_s) * self.rate_hz) + len(piece.values)
        if end - self._first > len(self._values):
            kept = self._values[end - self._keep - self._first :].copy()
            self._first = end - self._keep
            self._values.fill(np.nan)
            self._values[: len(kept)] = kept
        stop = end - self._first
        count = min(len(piece.values), stop)
        if count > 0:
            self._values[stop - count : stop] = piece.values[-count:]
        self._end = max(self._end, end)

    @property
    def trace(self) -> Trace:
        start_s = self._origin_s + self._first / self.rate_hz
        return Trace(start_s, self.rate_hz, self._values[: self._end - self._first])

    def curve(self, start_s: float, end_s: float, group: int) -> Curve:
        curve = _grouped(self.trace, start_s, end_s, group, self._first)
        return Curve(curve.times_s, curve.values, self, group)

    def peaks_at(self, times_s: Floats, centre: float) -> Floats:
        """The sample next to each time that is farthest from `centre`; NaN where none has come."""
        trace, reach = self.trace, round(_PEAK_REACH_S * self.rate_hz)
        if not len(trace.values):
            return np.full(len(times_s), np.nan)
        middles = np.round((times_s - trace.start_s) * self.rate_hz).astype(int)
        near = trace.values.take(np.add.outer(middles, np.arange(-reach, reach + 1)), mode="clip")
        peaks = near[np.arange(len(near)), np.fmax(np.abs(near - centre), 0).argmax(axis=1)]
        return np.where((middles >= 0) & (middles < len(trace.values)), peaks, np.nan)

    @property
    def end_s(self) -> float:
        return self._origin_s + self._end / self.rate_hz

    def samples(self, last_s: float) -> Floats:
        return self.trace.values[-round(last_s * self.rate_hz) :]
