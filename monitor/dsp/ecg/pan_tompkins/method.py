"""`pan-tompkins`: the decision rules of Pan and Tompkins, A Real-Time QRS Detection Algorithm."""

from collections import deque
from dataclasses import dataclass, field
from statistics import fmean

from monitor.dsp.ecg.level_method import REFRACTORY_S, LevelMethod, Peak, Stages
from monitor.dsp.ecg.pan_tompkins.stages import PanTompkinsStages
from monitor.dsp.findings import Setup
from monitor.model.block import Floats

# As published.
_THRESHOLD_SHARE = 0.25
_WEIGHT, _SEARCH_BACK_WEIGHT = 0.125, 0.25
_T_WAVE_S = 0.36
_INTERVALS = 8
_USUAL_RANGE = (0.92, 1.16)
_MISSED = 1.66
# Added, because one artefact or a fall in amplitude leaves the published levels too high for good.
_LARGEST_RISE = 3.0  # over the recent beats: a lone tall peak counts for no more
_RECENT_BEATS = 4
_LOST_S = 2.5
_FADE = 0.5


@dataclass
class _Levels:
    """Running heights of the signal peaks and the noise peaks of one stage."""

    signal: float = 0.0
    noise: float = 0.0
    latest: deque[float] = field(default_factory=lambda: deque(maxlen=_RECENT_BEATS))

    @property
    def threshold(self) -> float:
        return self.noise + _THRESHOLD_SHARE * (self.signal - self.noise)

    def add_signal(self, height: float, weight: float) -> None:
        ceiling = _LARGEST_RISE * max([self.signal, *self.latest])
        self.signal += weight * (min(height, ceiling) - self.signal)
        self.latest.append(height)

    def add_noise(self, height: float) -> None:
        self.noise += _WEIGHT * (min(height, self.signal) - self.noise)


class _Rhythm:
    """The two running means of the beat interval: of all, and of the usual ones."""

    def __init__(self) -> None:
        self._latest: deque[float] = deque(maxlen=_INTERVALS)
        self._usual: deque[float] = deque(maxlen=_INTERVALS)
        self._streak = 0  # of usual intervals if positive, of unusual ones if negative
        self.usual_s = 1.0

    @property
    def irregular(self) -> bool:
        return self._streak < 0

    def add(self, interval_s: float) -> None:
        self._latest.append(interval_s)
        if not self._usual or _USUAL_RANGE[0] < interval_s / self.usual_s < _USUAL_RANGE[1]:
            self._usual.append(interval_s)
            self._streak = max(self._streak, 0) + 1
        else:
            self._streak = min(self._streak, 0) - 1
            if self._streak <= -len(self._usual):  # the rate has moved on
                self._usual = self._latest.copy()
        self.usual_s = fmean(self._usual)


class PanTompkins(LevelMethod):
    """Two thresholds on two stages, search-back, a refractory period and T-wave rejection."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._stages = PanTompkinsStages(setup)
        self._integrated, self._band = _Levels(), _Levels()
        self._rhythm = _Rhythm()
        self._last: Peak | None = None
        self._passed_over: list[Peak] = []
        self._heard_s = 0.0  # when a beat last came, or the levels last faded

    def _filter(self, samples: Floats) -> Stages:
        return self._stages.push(samples)

    def _learn(self, peaks: list[Peak]) -> None:
        self._integrated.signal = max((peak.height for peak in peaks), default=0.0)
        self._band.signal = max((peak.band_height for peak in peaks), default=0.0)

    def _level(self) -> float:
        return self._integrated.threshold * (0.5 if self._rhythm.irregular else 1)

    def _consider(self, peak: Peak) -> list[Peak]:
        beats = self._search_back(peak.time_s)
        if self._last and peak.time_s - self._last.time_s < REFRACTORY_S:
            return beats
        if self._passes(peak, 0.5 if self._rhythm.irregular else 1):
            beats.append(self._accept(peak, _WEIGHT))
        else:
            self._integrated.add_noise(peak.height)
            self._band.add_noise(peak.band_height)
            self._passed_over.append(peak)
        return beats

    def _passes(self, peak: Peak, share: float) -> bool:
        """Whether a peak exceeds that share of both thresholds, and is no T wave."""
        if self._last:
            since_s = peak.time_s - self._last.time_s
            if since_s < REFRACTORY_S or (
                since_s < _T_WAVE_S and peak.slope < self._last.slope / 2
            ):
                return False
        return (
            peak.height > share * self._integrated.threshold
            and peak.band_height > share * self._band.threshold
        )

    def _search_back(self, now_s: float) -> list[Peak]:
        """Once a beat is overdue, takes the tallest peaks above the second thresholds."""
        beats = []
        while self._last and now_s - self._last.time_s > _MISSED * self._rhythm.usual_s:
            share = 0.25 if self._rhythm.irregular else 0.5
            eligible = [peak for peak in self._passed_over if self._passes(peak, share)]
            if not eligible:
                break
            tallest = max(eligible, key=lambda peak: peak.height)
            beats.append(self._accept(tallest, _SEARCH_BACK_WEIGHT))
        if now_s - self._heard_s > _LOST_S:
            self._heard_s = now_s
            self._passed_over = [p for p in self._passed_over if p.time_s > now_s - _LOST_S]
            for levels, fade in ((self._integrated, _FADE**2), (self._band, _FADE)):
                levels.signal *= fade
                levels.noise = min(levels.noise, levels.signal)
        return beats

    def _accept(self, peak: Peak, weight: float) -> Peak:
        self._integrated.add_signal(peak.height, weight)
        self._band.add_signal(peak.band_height, weight)
        if self._last:
            self._rhythm.add(min(peak.time_s - self._last.time_s, _LOST_S))
        self._last, self._heard_s = peak, peak.time_s
        self._passed_over = [later for later in self._passed_over if later.position > peak.position]
        return peak
