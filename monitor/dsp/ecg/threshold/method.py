"""`threshold`: a beat is a peak of the cleaned ECG above a fixed or an adaptive level."""

import math
from collections import deque

import numpy as np

from monitor.dsp.ecg.cleaning import EcgCleaner
from monitor.dsp.ecg.level_method import REFRACTORY_S, LevelMethod, Peak, Stages
from monitor.dsp.filters import Decimator
from monitor.dsp.findings import Setup
from monitor.dsp.history import PeakFinder
from monitor.model.block import Floats
from monitor.model.curves import Trace

_FINEST_RATE_HZ = 500.0
_MEMORY_S = 6.0
_SLOWEST_INTERVAL_S = 2.0
_SHARE = 0.5  # of a typical R wave


class Threshold(LevelMethod):
    """A fixed level counts from the baseline, and a negative one finds troughs.

    The adaptive level is half the third tallest peak of the last 6 s, up or down: even at
    30 bpm that is an R wave, and two artefacts do not move it.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._fixed = setup.filters.threshold
        self._decimator = Decimator(setup.rate_hz, _FINEST_RATE_HZ)
        self._cleaner = EcgCleaner(self._decimator.rate_hz)
        self._peaks = PeakFinder(round(REFRACTORY_S * self._decimator.rate_hz))
        self._recent: deque[Peak] = deque()
        self._adaptive = 0.0

    def _filter(self, samples: Floats) -> Stages:
        decimator = self._decimator
        clean = self._cleaner.push(decimator.push(samples))
        start_s = clean.start_s + decimator.offset_s
        traces = {"cleaned": Trace(start_s, clean.rate_hz, clean.values)}
        if self._fixed is None:
            upright = np.abs(clean.values)
            traces["rectified"] = Trace(start_s, clean.rate_hz, upright)
        else:
            upright = math.copysign(1, self._fixed) * clean.values
        indices, heights = self._peaks.push(upright)
        times_s = decimator.offset_s + indices / clean.rate_hz
        known_s = (indices + self._peaks.wait + 1) * decimator.factor / self._setup.rate_hz
        columns = (column.tolist() for column in (indices, times_s, known_s, heights))
        return Stages(list(map(Peak, *columns)), traces, self._peaks.settled)

    def _learn(self, peaks: list[Peak]) -> None:
        self._adaptive = _SHARE * max((peak.height for peak in peaks), default=0.0)

    def _consider(self, peak: Peak) -> list[Peak]:
        beats = [peak] if peak.height > abs(self._level()) else []
        self._recent.append(peak)
        while self._recent[0].time_s < peak.time_s - _MEMORY_S:
            self._recent.popleft()
        sure_beats = int(min(peak.time_s, _MEMORY_S) / _SLOWEST_INTERVAL_S)
        if sure_beats:
            tallest = sorted([recent.height for recent in self._recent])[-sure_beats:]
            self._adaptive = _SHARE * tallest[0]
        return beats

    def _level(self) -> float:
        return self._adaptive if self._fixed is None else self._fixed
