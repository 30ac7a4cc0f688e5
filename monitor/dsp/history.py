"""The recent past of a stream, and the peaks in it."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from monitor.model.block import Floats, Indices

_Number = TypeVar("_Number", bound=np.generic)


class History:
    """The latest block of a stream and `kept` values before it, indexed from the stream's start.

    Before its start the stream is taken to have held its first value.
    """

    def __init__(self, kept: int) -> None:
        self._kept = kept
        self.values: Floats = np.empty(0)
        self.start = self.end = 0

    def push(self, values: Floats) -> None:
        if not len(values):
            return
        before = self.values[-self._kept :] if self.end else np.full(self._kept, values[0])
        self.values = np.concatenate([before, values])
        self.start = self.end - self._kept
        self.end += len(values)

    def windows(self, firsts: Indices, length: int) -> Floats:
        """One row of `length` values from each index on."""
        return windows(self.values, firsts - self.start, length)

    def swings(self, middles: Indices, reach: int) -> Floats:
        """The range of the values within `reach` of each index."""
        near = self.values.take(np.arange(-reach, reach + 1)[:, None] + (middles - self.start))
        return near.max(axis=0) - near.min(axis=0)


def windows(values: NDArray[_Number], firsts: Indices, length: int) -> NDArray[_Number]:
    """A copy of `length` values from each index on, one row each."""
    shape = (len(values) - length + 1, length)
    return np.ndarray(shape, values.dtype, values, 0, values.strides * 2)[firsts]


def running_maximum(values: Floats, length: int) -> Floats:
    """The maximum of each `length` consecutive values."""
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        values = np.maximum(values[:-step], values[step:])
        covered += step
    return values


class PeakFinder:
    """Finds the values that are the highest within `reach` values on either side.

    A peak is given out once `wait` further values have come, which is at least `reach`.
    """

    def __init__(self, reach: int, wait: int = 0) -> None:
        self._reach = reach
        self.wait = max(wait, reach)
        self._history = History(reach + self.wait)

    @property
    def settled(self) -> int:
        """Every peak before this index has been given out."""
        return self._history.end - self.wait

    def push(self, values: Floats) -> tuple[Indices, Floats]:
        """The new peaks' indices and heights."""
        if not len(values):
            return np.empty(0, np.intp), values
        self._history.push(values)
        reach, count = self._reach, len(values)
        recent = self._history.values[: count + 2 * reach]
        highest = running_maximum(recent, reach)
        middle = recent[reach : reach + count]
        peaks = np.flatnonzero((middle > highest[:count]) & (middle >= highest[reach + 1 :]))
        return peaks + (self._history.start + reach), middle[peaks]
