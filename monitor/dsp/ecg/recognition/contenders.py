"""The candidates whose shape gives them a chance of being a beat, each placed on its R peak."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ
from monitor.dsp.ecg.placement import PeakPlacer
from monitor.dsp.ecg.recognition.candidates import AFTER, CandidateFinder
from monitor.dsp.network import Network, Singles
from monitor.model.block import Bools, Floats, Indices

_HOPELESS_LOG_ODDS = -5.0  # no rhythm makes a beat of such a shape
_OUTLINE_REACH = 9  # samples of 10 ms


@dataclass(frozen=True, eq=False)
class Contenders:
    """One row for each, in order of time."""

    times_s: Floats  # of the sharpest turn
    peaks_s: Floats  # of the R peak
    known_s: Floats  # the end of the input that it took
    log_odds: Singles  # by shape alone
    log_heights: Singles
    spikiness: Singles  # near 0 for a QRS and near 1 for a pacing spike
    outlines: Singles  # the QRS's slopes as a unit vector

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: slice | Bools | Indices) -> "Contenders":
        return Contenders(*(column[rows] for column in vars(self).values()))

    @staticmethod
    def join(parts: Sequence["Contenders"]) -> "Contenders":
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Contenders(*map(np.concatenate, columns))


class ContenderFinder:
    """Takes raw samples."""

    def __init__(self, rate_hz: float, network: Network, rough: bool = False) -> None:
        self.candidates = CandidateFinder(rate_hz, rough)
        self._network = network
        self._placer = PeakPlacer()

    def push(self, samples: Floats) -> Contenders | None:
        candidates, conditioner = self.candidates.push(samples), self.candidates.conditioner
        if candidates is None:
            return None
        log_odds = self._network.log_odds(candidates.features)
        rows = np.flatnonzero(log_odds > _HOPELESS_LOG_ODDS)
        if len(rows):
            rows = rows[conditioner.resolved(candidates.indices[rows])]
        if not len(rows):
            return None
        indices, heights = candidates.indices[rows], candidates.heights[rows]
        log_odds = log_odds[rows]
        around = self.candidates.waves(indices)
        waves = (around - around[:, AFTER, None]).astype(np.float32)
        waves /= heights.astype(np.float32)[:, None]
        qrs = waves[:, AFTER - _OUTLINE_REACH : AFTER + _OUTLINE_REACH + 1]
        outlines = qrs[:, 2:] - qrs[:, :-2]
        outlines /= np.sqrt(np.einsum("ij,ij->i", outlines, outlines))[:, None] + np.float32(1e-6)
        times_s = indices / WORKING_RATE_HZ + conditioner.offset_s
        return Contenders(
            times_s,
            self._placer.peaks_s(times_s, waves, log_odds > 0),
            conditioner.known_s(indices + AFTER),
            log_odds,
            np.log(heights).astype(np.float32),
            np.tanh(candidates.excess[rows]),
            outlines,
        )
