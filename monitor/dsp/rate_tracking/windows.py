"""The windows that spectral methods look at, one a second, and their spectra."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from monitor.dsp.spectrum import BINS, scaled
from monitor.model.block import Floats

Spectra = NDArray[np.complex128]

WINDOW_RATE_HZ = 25  # carries the second harmonic of the fastest pulse
WINDOW_S = 8
WINDOW = WINDOW_S * WINDOW_RATE_HZ
TINY = 1e-30  # keeps flat input from dividing by zero, once it has been scaled

_PADDED = 60 * WINDOW_RATE_HZ
_TAPERED_SHARE = 0.25  # nearly flat, so that every beat counts alike towards the rate
_LAG = 2  # samples; a second's last point then needs nothing from the next second


class SecondWindows:
    """Resamples smooth columns to `WINDOW_RATE_HZ`, and cuts a window at each whole second."""

    def __init__(self, rate_hz: float, columns: int, length_s: int) -> None:
        self._step = rate_hz / WINDOW_RATE_HZ
        self._length = length_s * WINDOW_RATE_HZ
        self._waiting = [np.zeros((_LAG, columns))]
        self._first = -_LAG  # the number of the first waiting sample
        self._history = np.zeros((self._length - WINDOW_RATE_HZ, columns))
        self.seconds = 0

    def push(self, columns: Floats) -> None:
        self._waiting.append(columns)

    def take(self, count: int) -> Floats:
        """The next windows, as (second, column, time). Before the first sample they hold zero."""
        if len(self._waiting) > 1:
            self._waiting = [np.concatenate(self._waiting)]
        waiting = self._waiting[0]
        points = np.arange(self.seconds * WINDOW_RATE_HZ, (self.seconds + count) * WINDOW_RATE_HZ)
        before, share = np.divmod(points * self._step, 1)
        rows = before.astype(int) - _LAG - self._first
        resampled = waiting[rows] + share[:, None] * (waiting[rows + 1] - waiting[rows])
        self._waiting = [waiting[rows[-1] :]]
        self._first += rows[-1]
        self.seconds += count
        joined = np.concatenate([self._history, resampled])
        self._history = joined[len(resampled) :]
        windows = sliding_window_view(joined, self._length, axis=0)[::WINDOW_RATE_HZ]
        return np.ascontiguousarray(windows)


def burst_power(windows: Floats) -> Floats:
    """The power within half a second of each point, or the window's usual power if greater."""
    power = ndimage.uniform_filter1d(windows * windows, WINDOW_RATE_HZ)
    usual = np.sort(power[..., ::5])[..., power.shape[-1] // 10, None]
    # A window that is mostly silent must not have its silence amplified.
    return np.maximum(power, np.maximum(usual, 0.01 * power.mean(axis=-1, keepdims=True)))


@lru_cache(maxsize=1)
def _taper() -> Floats:
    return signal.windows.tukey(WINDOW, _TAPERED_SHARE)


def unit_power(windows: Floats) -> Floats:
    return scaled(windows, np.sqrt((windows * windows).sum(axis=-1, keepdims=True)))


def line_spectra(windows: Floats) -> Spectra:
    """The tapered, zero-padded FFT of 8 s windows, in `BINS`."""
    return fft.rfft(windows * _taper(), _PADDED)[..., :BINS]


def power_of(spectra: Spectra) -> Floats:
    return spectra.real**2 + spectra.imag**2


def joint_power(spectra: Spectra, apart: float = 0.0) -> Floats:
    """One power spectrum a second from channels that carry the same rhythm.

    Each channel counts by how much of its power lies in sharp lines. They add in phase, which
    averages their noise away; a share `apart` adds without phase, so that none can cancel another.
    """
    power = power_of(spectra)
    weights = scaled((power * power).sum(axis=-1), power.sum(axis=-1) ** 2)[..., None]
    joint = power_of((weights * spectra).sum(axis=1))
    return joint + apart * (weights * weights * power).sum(axis=1)
