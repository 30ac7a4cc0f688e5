"""A filter that takes long input by matrix products, in half the time of `sosfilt`."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import signal

from monitor.dsp.filters import QuickFilter
from monitor.model.block import Floats

_MANY_SAMPLES = 8192
_ROW = 32  # samples
_FORGOTTEN = 1e-17  # of a state: less is lost in rounding


class BulkFilter(QuickFilter):
    """A row's output and last state are linear in its samples and its first state.

    The last bits depend on how the input was cut, so no later stage may scale a flat line up.
    """

    def __init__(self, sections: Floats, precision: DTypeLike = np.float64) -> None:
        super().__init__(sections)
        self._precision = np.dtype(precision)

    def _start(self, samples: Floats) -> None:
        super()._start(samples)
        if self._precision == np.float32:  # the change from a wild first sample would round away
            self._state, self._first = (
                signal.sosfilt_zi(self._sections) * self._first,
                np.array(0.0),
            )

    def push(self, samples: Floats) -> Floats:
        if len(samples) < _MANY_SAMPLES:
            return super().push(samples).astype(self._precision, copy=False)
        if not len(self._state):
            self._start(samples)
        to_output, to_state = _row_matrices(self._sections.tobytes(), self._precision)
        count, rest = divmod(len(samples), _ROW)
        whole = count * _ROW
        rows = np.empty((count, len(to_output)), self._precision)
        np.subtract(samples[:whole].reshape(count, _ROW), self._first, out=rows[:, :_ROW])
        states = np.empty((count + 1, self._state.size), self._precision)
        states[0] = self._state.ravel()
        np.matmul(rows[:, :_ROW], to_state[:_ROW], out=states[1:])
        carried, reach = to_state[_ROW:], 1
        while reach <= count and np.abs(carried).max() > _FORGOTTEN:
            states[reach:] += states[:-reach] @ carried
            carried, reach = carried @ carried, 2 * reach
        rows[:, _ROW:], self._state = states[:-1], states[-1].reshape(-1, 2).astype(float)
        filtered = np.empty(len(samples), self._precision)
        np.matmul(rows, to_output, out=filtered[:whole].reshape(count, _ROW))
        filtered[:whole] += float(self._gain * self._first)
        if rest:
            filtered[whole:] = self.push(samples[whole:])
        return filtered


@lru_cache(maxsize=64)
def _row_matrices(packed_sections: bytes, precision: np.dtype[Any]) -> tuple[Floats, Floats]:
    """What each sample of a row, and then each part of its first state, adds to those two."""
    sections = np.frombuffer(packed_sections).reshape(-1, 6).copy()
    units = np.eye(_ROW + 2 * len(sections))
    first_states = units[:, _ROW:].reshape(len(units), -1, 2).swapaxes(0, 1)
    outputs, states = signal.sosfilt(sections, units[:, :_ROW], zi=first_states)
    states = states.swapaxes(0, 1).reshape(len(units), -1)
    return outputs.astype(precision), states.astype(precision)
