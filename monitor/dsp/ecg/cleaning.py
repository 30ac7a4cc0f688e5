"""The ECG as the window draws it: without baseline wander or mains hum."""

import numpy as np
from scipy import fft

from monitor.dsp.filters import Decimator, QuickFilter, butterworth
from monitor.model.block import Floats
from monitor.model.curves import Trace

MAINS_HZ = (50.0, 60.0)
_FINEST_RATE_HZ = 1000.0  # more samples than this show nothing new
_BASELINE_HZ = 0.5  # the usual cut-off of bedside monitors
_CLOCK_ERROR = 0.015  # the board's resonator and the grid's own drift together
_LOWEST_ALIAS_HZ = 15.0  # a notch below this would take the QRS with it
_NOTCH_WIDTH_HZ = 2.0
_HARMONICS = 3
_SEARCH_S = 2.0  # how much signal one search sees
_SEARCH_EVERY_S = (0.5, 4.0)  # often at the start, seldom later
_NEIGHBOURHOOD_HZ = 10.0
_PROMINENCE = 4.0  # of a line over the upper quartile of its neighbourhood


def alias_hz(frequency_hz: Floats | float, rate_hz: float) -> Floats:
    """Where a frequency appears after sampling."""
    return np.abs((np.asarray(frequency_hz) + rate_hz / 2) % rate_hz - rate_hz / 2)


def _notch(frequency_hz: float, width_hz: float, rate_hz: float) -> Floats:
    """One second-order section that removes a frequency, wherever sampling has put it."""
    # Poles placed behind the zeros: `iirnotch` fails where hum falls on the Nyquist frequency.
    zeros = np.array([1, -2 * np.cos(2 * np.pi * frequency_hz / rate_hz), 1])
    poles = zeros * np.exp(-np.pi * width_hz / rate_hz) ** np.arange(3)
    return np.concatenate([zeros * poles.sum() / zeros.sum(), poles])


def find_hum(samples: Floats, rate_hz: float) -> tuple[float, float] | None:
    """The mains' nominal frequency and its frequency by the samples' clock, if it shows."""
    size = fft.next_fast_len(8 * len(samples), real=True)
    amplitude = np.abs(fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), size))
    bins_per_hz = size / rate_hz
    best, found = _PROMINENCE, None
    for mains_hz in MAINS_HZ:
        centre_hz = float(alias_hz(mains_hz, rate_hz))
        if centre_hz < _LOWEST_ALIAS_HZ:
            continue
        tried_hz = mains_hz * (1 + np.linspace(-_CLOCK_ERROR, _CLOCK_ERROR, 61))
        bins = np.arange(len(amplitude))
        heights = np.interp(alias_hz(tried_hz, rate_hz) * bins_per_hz, bins, amplitude)
        around = np.sort(amplitude[np.abs(bins / bins_per_hz - centre_hz) < _NEIGHBOURHOOD_HZ])
        floor = around[3 * len(around) // 4]
        if heights.max() > best * floor > 0:
            best, found = heights.max() / floor, (mains_hz, float(tried_hz[heights.argmax()]))
    return found


class EcgCleaner:
    """Removes baseline wander and hum from finite samples, however they are cut.

    `hum_hz` is 50 or 60 once hum has been found. The notches follow the frequency that was
    measured, so they hold when the board's clock is off. Neither filter delays the QRS.
    """

    def __init__(self, rate_hz: float) -> None:
        self.hum_hz: float | None = None
        self._decimator = Decimator(rate_hz, _FINEST_RATE_HZ)
        self._rate_hz = self._decimator.rate_hz
        self._high_pass = QuickFilter(butterworth(2, _BASELINE_HZ, self._rate_hz, "highpass"))
        self._notches: QuickFilter | None = None
        self._recent: Floats = np.empty(0)
        self._count = 0
        self._next_search = round(_SEARCH_EVERY_S[0] * self._rate_hz)

    def push(self, samples: Floats) -> Trace:
        start_s = self._decimator.offset_s + self._count / self._rate_hz
        level = self._high_pass.push(self._decimator.push(samples))
        pieces = [np.empty(0)]
        while len(level):
            due = self._next_search - self._count
            piece, level = level[:due], level[due:]
            pieces.append(self._notches.push(piece) if self._notches else piece)
            self._recent = np.concatenate([self._recent, piece])
            self._recent = self._recent[-round(_SEARCH_S * self._rate_hz) :]
            self._count += len(piece)
            if self._count == self._next_search:
                self._search()
        return Trace(start_s, self._rate_hz, np.concatenate(pieces))

    def _search(self) -> None:
        wait_s = np.clip(self._count / self._rate_hz / 2, *_SEARCH_EVERY_S)
        self._next_search += round(float(wait_s) * self._rate_hz)
        found = find_hum(self._recent, self._rate_hz)
        if found is None:
            return
        self.hum_hz, measured_hz = found
        lines_hz = measured_hz * np.arange(1, _HARMONICS + 1)
        # A harmonic that aliases into the QRS band is too weak to be worth a notch there.
        lines_hz = lines_hz[: max(1, np.searchsorted(lines_hz, self._rate_hz / 2))]
        sections = [_notch(hz, _NOTCH_WIDTH_HZ, self._rate_hz) for hz in lines_hz]
        self._notches = QuickFilter(np.array(sections))
        # Settling on the recent past spares the trace a transient at each retuning.
        self._notches.push(self._recent)
