"""Places a beat on its R peak, or on its trough where the QRS points down."""

import numpy as np
from scipy import signal

from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ
from monitor.dsp.network import Singles
from monitor.model.block import Bools, Floats

_REACH = 6  # samples of 10 ms
# Lean runs from -1 for a QRS that only rises from the baseline to 1 for one that only falls.
_DOWNWARD_LEAN = 0.25  # the trough is 5/3 as deep as the peak is tall
_SAME_LEAN = 0.3
_LEAN_MEMORY = 0.05  # per beat


class PeakPlacer:
    def __init__(self) -> None:
        self._usual_lean = np.nan

    def peaks_s(self, middles_s: Floats, waves: Floats | Singles, likely: Bools) -> Floats:
        """The time of the main peak in each row of conditioned ECG, between samples."""
        rows, middle = np.arange(len(waves)), waves.shape[1] // 2
        first = middle - _REACH
        qrs = waves[:, first : middle + _REACH + 1]
        tops, bottoms = qrs.argmax(axis=1) + first, qrs.argmin(axis=1) + first
        top, bottom = waves[rows, tops], waves[rows, bottoms]
        baseline = np.sort(waves)[:, middle]
        leans = (2 * baseline - top - bottom) / np.where(top > bottom, top - bottom, np.inf)
        peaks = np.where(self._steadied(leans, likely) > _DOWNWARD_LEAN, bottoms, tops)
        before, at, after = (waves[rows, peaks + step] for step in (-1, 0, 1))
        bend = 2 * at - before - after
        fractions = (after - before) / np.where(bend, 2 * bend, np.inf)
        shifts = peaks - middle + np.minimum(np.maximum(fractions, -0.5), 0.5)
        return np.maximum(middles_s + shifts / WORKING_RATE_HZ, 0)

    def _steadied(self, leans: Floats | Singles, likely: Bools) -> Floats:
        """Gives like beats their usual lean, or a two-sided QRS would hop between R and S."""
        counted = leans[likely].astype(float)
        usuals = np.array([self._usual_lean])
        if len(counted):
            before = counted[0] if np.isnan(self._usual_lean) else self._usual_lean
            kept = 1 - _LEAN_MEMORY
            means, _ = signal.lfilter([_LEAN_MEMORY], [1, -kept], counted, zi=[kept * before])
            usuals, self._usual_lean = np.concatenate([usuals, means]), means[-1]
        usuals = usuals[np.cumsum(likely)]
        return np.where(np.abs(leans - usuals) < _SAME_LEAN, usuals, leans)
