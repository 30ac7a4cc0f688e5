"""Finds every sharp turn of the ECG that might be a QRS, and describes its surroundings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.dsp.ecg.conditioning import Conditioner
from monitor.dsp.history import History, PeakFinder, running_maximum, windows
from monitor.dsp.network import Singles
from monitor.model.block import Floats, Indices

# Lengths in samples of 10 ms.
_SPAN = 3  # sharpness over this span responds most at 17 Hz, above the T wave and electrode motion
_REACH = 8  # a candidate is the sharpest turn within this
_BEFORE = 46  # back to the QRS that a T wave would belong to
AFTER = 20  # the wait before a decision: a P wave's QRS has come by then
_QRS_REACH = 16
_SPIKE_REACH = 3
_BIN = 14
_BINS = 19  # one ahead and the rest behind, which reach past the last beat at 30 bpm
_NEAR_BINS = 8
_RANKS = [0, 4, 9, 14, 17, 18]
_BIN_STARTS = np.array([_SPAN + 1, *(-_SPAN - _BIN * np.arange(1, _BINS))])
_KEPT = _BIN * _BINS + AFTER + _SPAN
_OLD_BIN = 3  # from this one on, a beat's T wave has come
_T_WAVE = np.array([-10, 8, 13, 18, 23, 28, 33, 38, 44])  # the baseline, then ST and T
SHARPNESS_LAG = _SPAN

_SETTLING = 10  # hum that sets in with the first sample rings in the filter like a QRS
# So small beside a turn up to 170 ms ahead or 450 ms behind, a turn is that beat's P or T wave.
_DWARFED, _DWARFING_BINS = 0.13, 4
_FAINT = 0.03  # so small beside the sharpest turn in any bin, it is a ripple of the baseline
_ROUNDING = 1e-11  # of the signal's level: anything smaller is the filter's arithmetic

# Slopes times these are the slopes of the QRS, then smoothed slopes over 30 ms of the whole wave,
# in which a wide QRS shows under muscle noise.
_FINE = np.eye(_BEFORE + AFTER)[_BEFORE - _QRS_REACH : _BEFORE + _QRS_REACH]
_COARSE = 3 - np.abs(np.arange(1, _BEFORE + AFTER, 3)[:, None] - np.arange(_BEFORE + AFTER))
_VIEWS = np.concatenate([_FINE, np.maximum(_COARSE, 0) / 6], dtype=np.float32)
_SLOPES = len(_VIEWS) + len(_T_WAVE) - 1
_FEATURES = _SLOPES + _NEAR_BINS + len(_RANKS) + 3


@dataclass(frozen=True, eq=False)
class Candidates:
    """One row for each candidate."""

    indices: Indices
    heights: Floats  # of the sharpness
    prominence: Floats  # the height beside the sharpest turn in any bin
    excess: Singles  # the log of the raw swing over the filtered, high for a pacing spike
    features: Singles  # what the shape network sees: the same for any gain, offset and polarity


class CandidateFinder:
    """Takes raw samples, and gives each candidate AFTER samples of the conditioned ECG later.

    `ecg` and `sharpness` are the stages' output for the latest samples. The sharpness lags by
    SHARPNESS_LAG samples.
    """

    def __init__(self, rate_hz: float, rough: bool = False) -> None:
        self.conditioner = Conditioner(rate_hz, rough)
        self.ecg: Floats = np.empty(0)
        self.sharpness: Floats = np.empty(0)
        self._ecg = History(_KEPT + _BIN + _SPAN)
        self._sharpness = History(_KEPT)
        self._peaks = PeakFinder(_REACH, AFTER - _SPAN)

    def push(self, samples: Floats) -> Candidates | None:
        self.ecg = self.sharpness = self.conditioner.push(samples)
        if not len(self.ecg):
            return None
        self._ecg.push(self.ecg)
        recent = self._ecg.values[-len(self.ecg) - 2 * _SPAN :]
        slopes = np.empty(len(recent) - _SPAN, np.float32)  # which have no offset to keep
        np.subtract(recent[_SPAN:], recent[:-_SPAN], out=slopes)
        bends: NDArray[Any] = slopes[_SPAN:] - slopes[:-_SPAN]
        bends *= 0.5
        self.sharpness = np.abs(bends, out=bends)
        self._sharpness.push(bends)
        peaks, heights = self._peaks.push(self.sharpness)
        return self._described(peaks, heights) if len(peaks) else None

    def waves(self, indices: Indices) -> Floats:
        """The conditioned ECG within AFTER samples of each of the latest candidates."""
        return self._ecg.windows(indices - AFTER, 2 * AFTER + 1)

    def _described(self, peaks: Indices, heights: Floats) -> Candidates | None:
        highest = running_maximum(self._sharpness.values, _BIN)
        rows = peaks - self._sharpness.start
        beside = highest.take(_BIN_STARTS[:_DWARFING_BINS, None] + rows).max(axis=0)
        level = np.abs(self._ecg.values[peaks - _SPAN - self._ecg.start])
        kept = (heights > _DWARFED * beside) & (heights > _ROUNDING * level + 1e-30)
        kept = np.flatnonzero(kept & (peaks >= _SETTLING))
        if not len(kept):
            return None
        surroundings = highest.take(_BIN_STARTS[:, None] + rows[kept])
        tallest = surroundings.max(axis=0)
        clear = np.flatnonzero(heights[kept] > _FAINT * tallest)
        if not len(clear):
            return None
        peaks, heights = peaks[kept[clear]], heights[kept[clear]]
        features = self._features(peaks, heights, surroundings.take(clear, axis=1))
        prominence = heights / np.maximum(tallest[clear], heights)
        return Candidates(peaks - _SPAN, heights, prominence, features[-3], features.T)

    def _features(self, peaks: Indices, heights: Floats, surroundings: Floats) -> Singles:
        """One column for each candidate, since numpy is quickest along the long side."""
        features = np.empty((_FEATURES, len(peaks)), np.float32)
        slopes, levels = features[:_SLOPES], features[_SLOPES:-3]
        ecg, at = self._ecg.values, peaks - _SPAN - self._ecg.start
        steps = np.subtract(ecg[1:], ecg[:-1], out=np.empty(len(ecg) - 1, np.float32))
        views = slopes[: len(_VIEWS)]
        np.matmul(_VIEWS, windows(steps, at - _BEFORE, _BEFORE + AFTER).T, out=views)
        views /= np.copysign(heights, self._bends(at)).astype(np.float32)
        slopes[len(_VIEWS) :] = self._t_waves(peaks, heights, surroundings)
        np.tanh(slopes, out=slopes)

        bins = surroundings / heights
        levels[:_NEAR_BINS] = bins[:_NEAR_BINS]
        levels[_NEAR_BINS:] = np.sort(bins.T.copy()).T[_RANKS]
        levels[:] = np.log(levels + np.float32(0.01)) / 2
        features[-3:-1] = self._excess(peaks - _SPAN, heights)
        features[-1] = self.conditioner.bandwidth
        return features

    def _bends(self, at: Indices) -> Floats:
        ecg = self._ecg.values
        return ecg[at] - (ecg[at - _SPAN] + ecg[at + _SPAN]) / 2

    def _t_waves(self, peaks: Indices, heights: Floats, surroundings: Floats) -> Floats:
        """The slopes after the sharpest earlier turn. A lone P wave or a spike has no T wave."""
        firsts = peaks + _BIN_STARTS[_OLD_BIN + surroundings[_OLD_BIN:].argmax(axis=0)]
        at = firsts + self._sharpness.windows(firsts, _BIN).argmax(axis=1) - _SPAN - self._ecg.start
        bends = self._bends(at)
        wave = self._ecg.values.take(_T_WAVE[:, None] + at)
        return (wave[1:] - wave[:-1]) * np.copysign(
            2 / np.maximum(np.abs(bends), heights / 4), bends
        )

    def _excess(self, indices: Indices, heights: Floats) -> Floats:
        """At the turn, and before it: hum and muscle noise add to both, a spike to the first."""
        middles = np.concatenate([indices, indices - 4 * _SPIKE_REACH])
        filtered = self._ecg.swings(middles, _SPIKE_REACH).reshape(2, -1)
        raw = self.conditioner.raw_swings(middles, _SPIKE_REACH).reshape(2, -1)
        return 2 * np.log((raw + heights / 2) / (filtered + heights / 2))
