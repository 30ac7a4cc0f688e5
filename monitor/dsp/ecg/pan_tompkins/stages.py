"""The filters of Pan and Tompkins, designed for the rate at hand, and the peaks they give."""

import numpy as np
from scipy import signal

from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ, Conditioner
from monitor.dsp.ecg.level_method import Peak, Stages
from monitor.dsp.ecg.placement import PeakPlacer
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Setup
from monitor.dsp.history import History, PeakFinder
from monitor.model.block import Floats, Indices
from monitor.model.curves import Trace

_PUBLISHED_RATE_HZ = 200.0
_PEAK_REACH_S = 0.17  # ripples on one hump of the integrated signal are one peak
_PLACING_REACH = 10  # samples of the conditioned ECG, on either side of the QRS
_HISTORY_S = 1.0


class PanTompkinsStages:
    def __init__(self, setup: Setup) -> None:
        self._input_rate_hz = setup.rate_hz
        self._decimator = Decimator(setup.rate_hz, _PUBLISHED_RATE_HZ)
        rate_hz, filters = self._decimator.rate_hz, setup.filters
        sections = butterworth(2, (filters.qrs_low_hz, filters.qrs_high_hz), rate_hz, "bandpass")
        self._band_pass = StreamingFilter(sections)
        self._delay = _delay_samples(sections)
        self._width = max(1, round(filters.integration_s * rate_hz))
        self._band, self._slope, self._squared = (
            History(round(_HISTORY_S * rate_hz)) for _ in range(3)
        )
        self._sum = 0.0
        self._peaks = PeakFinder(max(2, round(_PEAK_REACH_S * rate_hz)))
        self._conditioner = Conditioner(setup.rate_hz)
        self._ecg = History(round(2 * _HISTORY_S * WORKING_RATE_HZ))
        self._placer = PeakPlacer()

    def push(self, samples: Floats) -> Stages:
        rate_hz, first = self._decimator.rate_hz, self._band.end
        self._ecg.push(self._conditioner.push(samples))
        band = slope = squared = integrated = self._band_pass.push(self._decimator.push(samples))
        if count := len(band):
            self._band.push(band)
            last = self._band.values[-count - 4 :]
            slope = (last[4:] + 2 * last[3:-1] - 2 * last[1:-3] - last[:-4]) * (rate_hz / 8)
            self._slope.push(slope)
            squared = slope * slope
            self._squared.push(squared)
            changes = squared - self._squared.values[-count - self._width : -self._width]
            changes[0] += self._sum
            sums = np.cumsum(changes)
            self._sum, integrated = sums[-1], sums / self._width
        traces = {
            name: Trace(self._time_s(first - lag), rate_hz, values)
            for name, lag, values in (
                ("band-passed", 0, band),
                ("derivative", 2, slope),
                ("squared", 2, squared),
                ("integrated", 2 + (self._width - 1) / 2, integrated),
            )
        }
        return Stages(self._describe(*self._peaks.push(integrated)), traces, self._peaks.settled)

    def _time_s(self, index: float) -> float:
        return self._decimator.offset_s + (index - self._delay) / self._decimator.rate_hz

    def _describe(self, indices: Indices, heights: Floats) -> list[Peak]:
        if not len(indices):
            return []
        starts = indices - self._width - 1
        band = np.abs(self._band.windows(starts, self._width))
        slopes = np.abs(self._slope.windows(starts + 2, self._width)).max(axis=1)
        steps = starts + band.argmax(axis=1)
        rough_s = self._time_s(0) + steps / self._decimator.rate_hz
        middles = np.round((rough_s - self._conditioner.offset_s) * WORKING_RATE_HZ).astype(np.intp)
        waves = self._ecg.windows(middles - _PLACING_REACH, 2 * _PLACING_REACH + 1)
        middles_s = self._conditioner.offset_s + middles / WORKING_RATE_HZ
        # Beats cannot be told from other peaks yet, so each peak keeps its own lean.
        times_s = self._placer.peaks_s(middles_s, waves, np.zeros(len(waves), bool))
        known_s = (indices + self._peaks.wait + 1) * self._decimator.factor / self._input_rate_hz
        columns = (indices, times_s, known_s, heights, band.max(axis=1), slopes)
        return list(map(Peak, *(column.tolist() for column in columns)))


def _delay_samples(sections: Floats) -> float:
    """The centre of energy of the filter's impulse response."""
    energy = signal.sosfilt(sections, signal.unit_impulse(1024)) ** 2
    return float(np.average(np.arange(len(energy)), weights=energy))
