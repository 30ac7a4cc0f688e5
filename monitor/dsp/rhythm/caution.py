"""Says when HRV means little."""

from enum import Enum

import numpy as np

from monitor.model.block import Bools, Floats
from monitor.model.verdicts import Codes, Label

_LEAST_NORMAL = 0.8  # of the beats in a good signal
_LEAST_OF_ALL = 0.5  # an irregular pulse can pass for a poor signal
_LEAST_INTERVALS = 10
_GROUP = 48  # intervals that are judged together
_ERRATIC_STEP = 0.07  # the median change from one interval to the next, as a share
_PATTERN_LAGS = 6
_PATTERNED = 0.45  # a correlation that chance seldom gives in one group, and breathing does
_MOST_ERRATIC = 0.4  # of the groups


class Caution(Enum):
    IRREGULAR = "the rhythm is irregular throughout"
    FEW_NORMAL = "too few beats are normal"

    @property
    def sentence(self) -> str:
        return f"HRV means little here: {self.value}."


def caution_for(clock_s: Floats, usable: Bools, labels: Codes) -> Caution | None:
    if _is_erratic(np.diff(clock_s)[usable]):
        return Caution.IRREGULAR
    normal = labels == Label.NORMAL
    enough = (
        np.count_nonzero(usable & normal[1:] & normal[:-1]) >= _LEAST_INTERVALS
        and normal[1:][usable].mean() >= _LEAST_NORMAL
        and normal.mean() >= _LEAST_OF_ALL
    )
    return None if enough else Caution.FEW_NORMAL


def _is_erratic(intervals_s: Floats) -> bool:
    """Whether they change a lot from beat to beat, in no pattern."""
    size = min(len(intervals_s), _GROUP)
    if size < _GROUP // 2:
        return False
    groups = intervals_s[: len(intervals_s) // size * size].reshape(-1, size)
    groups = groups[np.median(np.abs(np.diff(groups)) / groups[:, 1:], axis=1) > _ERRATIC_STEP]
    # Ranks, so that one early beat cannot hide a pattern.
    ranks = groups.argsort(axis=1).argsort(axis=1) - (size - 1) / 2
    likeness = [
        np.abs((ranks[:, lag:] * ranks[:, :-lag]).mean(axis=1)) / np.var(np.arange(size))
        for lag in range(1, _PATTERN_LAGS + 1)
    ]
    erratic = np.count_nonzero(np.max(likeness, axis=0) < _PATTERNED)
    return bool(erratic > _MOST_ERRATIC * (len(intervals_s) // size))
