"""Finds every sharp turn of the ECG that might be a QRS, and describes its surroundings."""

from dataclasses import dataclass

import numpy as np

from monitor.dsp.history import History, PeakFinder, running_maximum
from monitor.dsp.network import Singles
from monitor.model.block import Floats, Indices

# Lengths in samples of 10 ms.
_SPAN = 3  # sharpness over this span responds most at 17 Hz, above the T wave and electrode motion
_REACH = 8  # a candidate is the sharpest turn within this
BEFORE = 46  # back to the QRS that a T wave would belong to
AFTER = 20  # the wait before a decision: a P wave's QRS has come by then
_QRS_REACH = 16
_COARSE_STEP = 3
_BIN = 14
_BINS = 19  # one ahead and the rest behind, which reach past the last beat at 30 bpm
_NEAR_BINS = 8
_RANKS = [0, 4, 9, 14, 17, 18]
_BIN_STARTS = np.array([_SPAN + 1, *(-_SPAN - _BIN * np.arange(1, _BINS))])
_KEPT = _BIN * _BINS + AFTER + _SPAN

_SETTLING = 10  # hum that sets in with the first sample rings in the filter like a QRS
_DWARFED = 0.12  # so small beside a neighbour within 170 ms, a turn is part of that neighbour
_ROUNDING = 1e-11  # of the signal's level: anything smaller is the filter's arithmetic


@dataclass(frozen=True, eq=False)
class Candidates:
    """One row for each candidate."""

    indices: Indices
    heights: Floats  # of the sharpness; negative for a turn that points down
    waves: Singles  # from BEFORE to AFTER, upright, zero at the turn, in units of its height
    surroundings: Singles  # the highest sharpness in each bin, in the same units

    def features(self) -> Singles:
        """What the shape network sees. It is the same for any gain, offset and polarity."""
        fine = self.waves[:, BEFORE - _QRS_REACH : BEFORE + _QRS_REACH + 1]
        coarse = self.waves[:, ::_COARSE_STEP]
        levels = np.log(self.surroundings + np.float32(0.01)) / 2
        return np.concatenate(
            [
                np.tanh(fine[:, 1:] - fine[:, :-1]),
                np.tanh((coarse[:, 1:] - coarse[:, :-1]) / 2),
                levels[:, :_NEAR_BINS],
                np.sort(levels)[:, _RANKS],
            ],
            axis=1,
        )


class CandidateFinder:
    """Takes the conditioned ECG, and gives each candidate AFTER samples later."""

    def __init__(self) -> None:
        self._ecg = History(BEFORE + AFTER)
        self._sharpness = History(_KEPT)
        self._peaks = PeakFinder(_REACH, AFTER - _SPAN)

    def push(self, ecg: Floats) -> tuple[Floats, Candidates | None]:
        """The sharpness, which lags by SHARPNESS_LAG samples, and any new candidates."""
        if not len(ecg):
            return ecg, None
        self._ecg.push(ecg)
        recent = self._ecg.values[-len(ecg) - 2 * _SPAN :]
        middle = recent[_SPAN:-_SPAN]
        sharpness = np.abs(middle - (recent[: -2 * _SPAN] + recent[2 * _SPAN :]) / 2)
        self._sharpness.push(sharpness)
        peaks, heights = self._peaks.push(sharpness)
        if not len(peaks):
            return sharpness, None

        highest = running_maximum(self._sharpness.values, _BIN)
        rows = peaks - self._sharpness.start
        beside = np.maximum(highest[rows + _BIN_STARTS[0]], highest[rows + _BIN_STARTS[1]])
        level = np.abs(self._ecg.values[peaks - _SPAN - self._ecg.start])
        kept = (heights > _DWARFED * beside) & (heights > _ROUNDING * level + 1e-30)
        kept &= peaks >= _SETTLING
        if not kept.any():
            return sharpness, None
        indices, heights, rows = peaks[kept] - _SPAN, heights[kept], rows[kept]

        surroundings = highest.take(rows[:, None] + _BIN_STARTS) / heights[:, None]
        waves = self._ecg.windows(indices - BEFORE, BEFORE + AFTER + 1)
        waves -= waves[:, [BEFORE]]
        heights = np.copysign(heights, -waves[:, BEFORE - _SPAN] - waves[:, BEFORE + _SPAN])
        waves *= (1 / heights)[:, None]
        return sharpness, Candidates(
            indices, heights, waves.astype(np.float32), surroundings.astype(np.float32)
        )


SHARPNESS_LAG = _SPAN
