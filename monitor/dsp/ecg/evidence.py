"""What the recogniser has weighed, and which of its beats can be built on."""

from dataclasses import dataclass, field

import numpy as np

from monitor.dsp.history import windows
from monitor.model.block import Bools, Floats
from monitor.model.verdicts import Beats, Trust

THOUSANDTHS = 1000  # whole numbers add up the same however the input was cut

_RHYTHM_INTERVALS = 7
_SLOWEST_RHYTHM_S = 20.0  # for all of those and the next
MEMORY_S = _SLOWEST_RHYTHM_S + 1
_STRAYS = 2  # of those may be off in a steady rhythm, as after one false or early beat
_ON_TIME = 0.12  # of the usual interval
_TRUSTED_BELIEF = 0.8
_SURPRISE_BELIEF = 0.985  # what it takes to break a steady rhythm


@dataclass(frozen=True, eq=False)
class Evidence:
    """Events in order: when each happened and counts, how probable a beat it is, if it is one."""

    times_s: Floats = field(default_factory=lambda: np.empty(0))
    moments_s: Floats = field(default_factory=lambda: np.empty(0))
    beliefs: Floats = field(default_factory=lambda: np.empty(0))
    taken: Bools = field(default_factory=lambda: np.empty(0, bool))

    def __getitem__(self, rows: slice | Bools) -> "Evidence":
        return Evidence(*(column[rows] for column in vars(self).values()))

    def then(self, later: "Evidence") -> "Evidence":
        columns = zip(vars(self).values(), vars(later).values(), strict=True)
        return Evidence(*map(np.concatenate, columns))


class BeatFollower:
    """Turns evidence into beats, each with its trust."""

    def __init__(self) -> None:
        self._past = Evidence()

    def push(self, evidence: Evidence) -> Beats:
        if not len(evidence.taken):
            return Beats()
        known = self._past.then(evidence)
        rows = np.flatnonzero(known.taken)
        new = rows >= len(self._past.taken)
        trust = np.where(_trusted(known), Trust.TRUSTED.value, Trust.DOUBTFUL.value).astype(np.int8)
        self._past = known[known.times_s > known.times_s[-1] - MEMORY_S]
        return Beats(known.times_s[rows], known.moments_s[rows], trust)[new]


def rhythm_of(times_s: Floats) -> tuple[Bools, Bools]:
    """For each beat, whether the rhythm before it was steady, and whether it keeps that rhythm."""
    steady, on_time = np.zeros((2, len(times_s)), bool)
    intervals_s = np.diff(times_s)
    if (count := len(intervals_s) - _RHYTHM_INTERVALS) > 0:
        before_s = windows(intervals_s, np.arange(count), _RHYTHM_INTERVALS)
        usual_s = np.sort(before_s)[:, _RHYTHM_INTERVALS // 2]
        strays = np.abs(before_s.T - usual_s) > _ON_TIME * usual_s
        recent = times_s[-count:] - times_s[:count] < _SLOWEST_RHYTHM_S
        steady[-count:] = recent & (strays.sum(axis=0) <= _STRAYS)
        on_time[-count:] = np.abs(intervals_s[-count:] - usual_s) <= _ON_TIME * usual_s
    return steady, steady & on_time


def _trusted(evidence: Evidence) -> Bools:
    """For each beat, whether its intervals count for the rate and HRV.

    One false or missed beat moves a resting rate by an eighth. So a beat that breaks a steady
    rhythm has to be nearly certain, and so has the lack of a beat before it.
    """
    rows = np.flatnonzero(evidence.taken)
    beliefs = evidence.beliefs[rows]
    passed_over = (evidence.beliefs * ~evidence.taken * THOUSANDTHS).astype(int).cumsum()[rows]
    doubts = 1 - beliefs + np.diff(passed_over, prepend=0) / THOUSANDTHS / 2
    steady, on_time = rhythm_of(evidence.times_s[rows])
    return on_time | np.where(steady, doubts < 1 - _SURPRISE_BELIEF, beliefs > _TRUSTED_BELIEF)
