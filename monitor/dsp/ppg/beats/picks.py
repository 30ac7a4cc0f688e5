"""The waves that a track has lately taken for beats, whether or not it believes them."""

from typing import NamedTuple

import numpy as np

from monitor.dsp.ppg.beats.waves import Waves
from monitor.model.block import Floats, Indices

KEPT_PICKS = 32  # the rate's window at 220 bpm
_LONG_AGO_S = -1e3


class Picks(NamedTuple):
    """In order of time. At least `KEPT_PICKS` come before any that is looked at."""

    known: Floats  # how many samples it took to see each
    times_s: Floats
    log_slopes: Floats
    scores: Floats
    passed_over: Floats  # the best score of the waves since the pick before
    evidence: Floats
    credits: Floats


class PickLog:
    """Holds the picks of the latest advance, and `KEPT_PICKS` before them."""

    def __init__(self) -> None:
        self.table = np.zeros((len(Picks._fields), KEPT_PICKS))  # a row for each field of `Picks`
        self.table[:2] = _LONG_AGO_S + np.arange(KEPT_PICKS)
        self._passed_over = 0.0

    def forget(self) -> None:
        self.table = self.table[:, -KEPT_PICKS:]

    def add(self, waves: Waves, picked: Indices, evidence: Floats, credits: Floats) -> None:
        others = np.concatenate([[self._passed_over], waves.scores])
        others[picked + 1] = 0
        passed_over = np.maximum.reduceat(others, np.concatenate([[0], picked + 1]))
        self._passed_over = passed_over[-1]
        if len(picked):
            known, times_s = waves.known[picked], waves.times_s[picked]
            shape = np.log(waves.slopes[picked]), waves.scores[picked], passed_over[:-1]
            self.table = np.hstack([self.table, [known, times_s, *shape, evidence, credits]])
