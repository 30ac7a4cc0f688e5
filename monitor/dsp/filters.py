"""Streaming building blocks whose output does not depend on how the input was cut."""

from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import signal

from monitor.model.block import Floats

_HIGHEST_CUTOFF = 0.45  # of the sampling rate: a design at the Nyquist frequency fails
_FEW_SAMPLES = 32


@lru_cache(maxsize=256)
def butterworth(
    order: int,
    cutoff_hz: float | tuple[float, float],
    rate_hz: float,
    kind: Literal["lowpass", "highpass", "bandpass"] = "lowpass",
) -> Floats:
    """Second-order sections, with the cut-offs lowered where the rate cannot carry them."""
    edges_hz = np.minimum(cutoff_hz, _HIGHEST_CUTOFF * rate_hz)
    if kind == "bandpass":
        edges_hz[0] = min(edges_hz[0], edges_hz[1] / 2)
    return signal.butter(order, edges_hz, kind, fs=rate_hz, output="sos")


class StreamingFilter:
    """`sosfilt` along the first axis, started as if the first sample had always been there."""

    def __init__(self, sections: Floats) -> None:
        self._sections = sections
        self._gain = np.prod(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1))
        self._first: Floats = np.empty(0)
        self._state: Floats = np.empty(0)  # empty until the first sample

    def push(self, samples: Floats) -> Floats:
        if not len(samples):
            return samples
        if not len(self._state):
            self._start(samples)
        # Filtering the change from the first sample is the steady-state start, and leaves a
        # flat input exactly flat.
        filtered, self._state = signal.sosfilt(
            self._sections, samples - self._first, axis=0, zi=self._state
        )
        filtered += self._gain * self._first
        return filtered

    def _start(self, samples: Floats) -> None:
        self._first = np.array(samples[0])
        self._state = np.zeros((len(self._sections), 2, *samples.shape[1:]))


class QuickFilter(StreamingFilter):
    """For one column. A few samples skip `sosfilt`, whose call costs more than they do."""

    def push(self, samples: Floats) -> Floats:
        if not len(self._state) or len(samples) > _FEW_SAMPLES:
            return super().push(samples)
        first = float(self._first)
        values, state = [value - first for value in samples.tolist()], self._state.tolist()
        for (b0, b1, b2, _, a1, a2), held in zip(self._sections.tolist(), state, strict=True):
            for index, value in enumerate(values):
                values[index] = result = b0 * value + held[0]
                held[:] = b1 * value - a1 * result + held[1], b2 * value - a2 * result
        self._state = np.array(state)
        return np.array(values) + self._gain * first


class Decimator:
    """Averages groups of samples, to the lowest rate that is at least `at_least_hz`.

    Output k stands for the time `offset_s + k / rate_hz`.
    """

    def __init__(self, input_rate_hz: float, at_least_hz: float) -> None:
        self.factor = max(1, int(input_rate_hz / at_least_hz))
        self.rate_hz = input_rate_hz / self.factor
        self.offset_s = (self.factor - 1) / 2 / input_rate_hz
        self._rest: Floats = np.empty(0)

    def push(self, samples: Floats) -> Floats:
        if self.factor == 1:
            return samples
        if len(self._rest):
            samples = np.concatenate([self._rest, samples])
        whole = len(samples) - len(samples) % self.factor
        self._rest = samples[whole:].copy()
        total = samples[0 : whole : self.factor] + samples[1 : whole : self.factor]
        for phase in range(2, self.factor):
            total += samples[phase : whole : self.factor]
        total /= self.factor
        return total
