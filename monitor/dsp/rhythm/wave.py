"""A slow copy of the signal, from which each beat's shape is read."""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from monitor.dsp.filters import Decimator
from monitor.model.block import BLOCK_SAMPLES, Floats

_WORKING_RATE_HZ = 100.0  # at least; a night of it takes 12 MB
_KERNEL_REACH = 4  # standard deviations
_NARROWEST_SAMPLES = 0.7  # a narrower kernel would show the steps between samples


class Wave:
    """Holds the signal on the stream's time axis, until it is told to forget."""

    def __init__(self, rate_hz: float, first_sample: int = 0) -> None:
        self._decimator = Decimator(rate_hz, _WORKING_RATE_HZ)
        self.rate_hz = self._decimator.rate_hz
        self._origin_s = first_sample / rate_hz + self._decimator.offset_s
        self._position = first_sample
        self._forgotten = 0
        self._level: float | None = None  # the first sample; the rest are kept relative to it
        self._latest = 0.0
        self._parts = [np.empty(0, np.float32)]

    def push(self, samples: Floats) -> None:
        """Take the next samples, which are finite."""
        if not len(samples):
            return
        if self._level is None:
            self._level = float(samples[0])
        self._position += len(samples)
        self._latest = float(samples[-1])
        self._parts.append((self._decimator.push(samples) - self._level).astype(np.float32))

    def hold_until(self, position: int) -> None:
        """Cross a gap at the latest sample's level."""
        while count := min(position - self._position, BLOCK_SAMPLES):
            self._position += count
            held = self._decimator.push(np.full(count, self._latest))
            self._parts.append((held - (self._level or 0.0)).astype(np.float32))

    def forget_before(self, time_s: float) -> None:
        values = self._joined()
        count = int((time_s - self._origin_s) * self.rate_hz) - self._forgotten
        if 0 < count < len(values):
            self._parts = [values[count:].copy()]
            self._forgotten += count

    def around(
        self, times_s: Floats, offsets_s: tuple[float, ...], blur_s: float, slope: bool = False
    ) -> Floats:
        """One row for each time: the signal, or its slope, at each offset from that time.

        It is smoothed by a Gaussian whose standard deviation is `blur_s`. Beyond its ends the
        signal holds its level.
        """
        first, kernel, change, bend = _kernels(self.rate_hz, offsets_s, blur_s, slope)
        values = self._joined()
        if not len(values):
            return np.zeros((len(times_s), len(offsets_s)))
        places = (times_s - self._origin_s) * self.rate_hz
        nearest = np.round(places)
        starts = nearest.astype(np.intp) + (first - self._forgotten)
        inside = (starts >= 0) & (starts <= len(values) - len(kernel))
        rows = np.empty((len(times_s), len(kernel)))
        if inside.any():
            rows[inside] = sliding_window_view(values, len(kernel))[starts[inside]]
        rows[~inside] = values.take(starts[~inside, None] + np.arange(len(kernel)), mode="clip")
        shifts = (places - nearest)[:, None]
        return rows @ kernel + shifts * (rows @ change + shifts * (rows @ bend))

    def _joined(self) -> NDArray[np.float32]:
        if len(self._parts) > 1:
            self._parts = [np.concatenate(self._parts)]
        return self._parts[0]


@lru_cache(maxsize=32)
def _kernels(
    rate_hz: float, offsets_s: tuple[float, ...], blur_s: float, slope: bool
) -> tuple[int, Floats, Floats, Floats]:
    """The first sample's place, and the weights as a parabola in the shift between samples."""
    blur = max(blur_s * rate_hz, _NARROWEST_SAMPLES)
    centres = np.array(offsets_s) * rate_hz
    first = math.floor(centres.min() - _KERNEL_REACH * blur)
    places = np.arange(first, math.ceil(centres.max() + _KERNEL_REACH * blur) + 1)[:, None]

    def level(shift: float) -> Floats:
        weights = np.exp(-0.5 * ((places - centres - shift) / blur) ** 2)
        return weights / weights.sum(axis=0)

    def weights(shift: float) -> Floats:
        return (level(shift + 0.5) - level(shift - 0.5)) * rate_hz if slope else level(shift)

    before, at, after = map(weights, (-0.5, 0, 0.5))
    return first, at, after - before, 2 * (after + before - 2 * at)
