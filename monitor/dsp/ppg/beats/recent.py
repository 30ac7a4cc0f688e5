"""The last seconds of the pulse signal, which the detector's stages look back into."""

import math

import numpy as np

from monitor.dsp.filters import butterworth
from monitor.dsp.history import History
from monitor.dsp.ppg.chain import FilterChain, Stages, delay_samples
from monitor.model.block import Bools, Floats, Indices

SLOWEST_CYCLE_S = 2.0  # 30 bpm
REPLAY_S = 8.0  # how far back the search starts again when the pulse turns out to be inverted
TINY = 1e-200  # keeps flat input from dividing by zero
_LOOK_BACK_S = 4.0  # the longest heart cycle, and the upstroke before it
_DETAIL_HZ, _DETAIL_ORDER = 10.0, 4  # keeps the steep upstroke that the smoothing rounds off


class Recent:
    """The raw, smoothed and detailed signal, indexed from the start at the chain's rate."""

    def __init__(self, chain: FilterChain) -> None:
        self.chain = chain
        self.rate_hz = chain.rate_hz
        sections = butterworth(_DETAIL_ORDER, _DETAIL_HZ, chain.rate_hz)
        self._filter = chain.make_filter(sections)
        self.detail_delay = delay_samples(sections)
        kept = math.ceil((REPLAY_S + _LOOK_BACK_S + chain.delay_s) * chain.rate_hz)
        self.raw, self.smoothed, self.detail = History(kept), History(kept), History(kept)
        self.first_level = 0.0  # the filters work on the change from it

    def push(self, stages: Stages) -> None:
        if len(stages.raw) and not self.raw.end:
            self.first_level = float(stages.raw[0])
        self.raw.push(stages.raw)
        self.smoothed.push(stages.smoothed)
        self.detail.push(self._filter.push(stages.raw))

    def detail_at(self, positions: Floats) -> Floats:
        """The detailed signal between its samples."""
        shares = np.floor(positions)
        before = shares.astype(np.intp)
        before -= self.detail.start
        np.subtract(positions, shares, out=shares)
        values, steps = self.detail.values.take(before), self.detail.values[1:].take(before)
        steps -= values
        steps *= shares
        steps += values
        return steps

    def raw_extent(self, starts: Indices, stops: Indices) -> tuple[Floats, Floats]:
        """The raw signal's peak-to-peak size in each span, and its change from end to end."""
        values, starts, stops = self.raw.values, starts - self.raw.start, stops - self.raw.start
        highest = reduce_spans(np.maximum, values, starts, stops)
        lowest = reduce_spans(np.minimum, values, starts, stops)
        return highest - lowest, values[stops - 1] - values[starts]


def reduce_spans(operation: np.ufunc, values: Floats, starts: Indices, stops: Indices) -> Floats:
    """`operation` over each values[start:stop], for rising stops short of the last value."""
    edges = np.empty(2 * len(starts), np.intp)
    edges[::2], edges[1::2] = starts, stops
    return operation.reduceat(values, edges)[::2]


def dot(first: Floats, second: Floats) -> Floats:
    """The dot product of each column."""
    return np.einsum("ij,ij->j", first, second)


def centred(columns: Floats) -> Floats:
    return columns - columns.sum(axis=0) / len(columns)


def normalised(columns: Floats, wanted: Bools | bool = True) -> Floats:
    """Each column at a length of 1, or of 0 where it is not wanted."""
    return columns * (wanted * (dot(columns, columns) + TINY) ** -0.5)


def skewness(columns: Floats) -> Floats:
    """Of each column, which is already centred."""
    squares = columns * columns
    total = squares.sum(axis=0) + TINY
    return dot(squares, columns) / total * np.sqrt(len(columns) / total)
