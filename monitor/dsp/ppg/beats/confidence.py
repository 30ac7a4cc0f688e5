"""Adds up the beats' evidence into whether there is a pulse, with cumulative sum tests."""

import numpy as np

from monitor.model.block import Floats, Indices

# Two ways to a first rate: what each beat pays, and the sum that has to be left over.
_PLAIN_TOLL, _PLAIN_SUM = 4.6, 4.0  # three or four clean beats
_UNHURRIED_S = 1.0  # faster beats have time for a larger sum, and noise has more runs of them
_LASTING_TOLL, _LASTING_SUM = 3.0, 20.0  # a noisy or very irregular pulse shows by lasting
# The longer the same noise goes on, the better its best run. Just after a loss, a pulse is likely.
_DOUBT_PER_BEAT, _DOUBT_RANGE = 0.3, (-3.0, 9.0)
_NEW_SIGNAL = 4.0  # a wave this many times the height of the noise may be a finger put on
_NOISE_MEMORY = 5  # beats

_UPKEEP = 3.0  # the toll on a pulse that is being followed
_UPKEEP_SHARE = 0.4  # of its usual evidence, where that is more: a clean pulse is missed sooner
_USUAL_MEMORY = 12  # beats
FULL = 9.0  # the most credit that it can hold, so that noise ends it within a few beats
SOUND = 4.5  # with less credit, beats are doubtful
_SILENCE_S, _SILENCE_INTERVALS = (2.0, 3.0), 1.5  # how long without a beat ends a pulse


def silence_s(intervals_s: Floats) -> Floats:
    """How long after each beat the pulse counts as lost."""
    return np.minimum(np.maximum(_SILENCE_INTERVALS * intervals_s, _SILENCE_S[0]), _SILENCE_S[1])


class _Sum:
    """The best total of a run of beats that ends with the latest."""

    def __init__(self, toll: float) -> None:
        self._toll = toll
        self.clear()

    def clear(self) -> None:
        self.total, self.beats = 0.0, 0

    def add(self, evidence: float) -> None:
        self.total += evidence - self._toll
        self.beats += 1
        if self.total <= 0:
            self.clear()


class Confidence:
    """An established pulse holds credit, which each beat adds to or draws on."""

    def __init__(self) -> None:
        self._credit = 0.0
        self._plain, self._lasting = _Sum(_PLAIN_TOLL), _Sum(_LASTING_TOLL)
        self._doubt = 0.0
        self._usual = _UPKEEP / _UPKEEP_SHARE
        self._noise_height = 0.0
        self._silence_s = np.zeros(1)

    def push(
        self, evidence: Floats, intervals_s: Floats, heights: Floats
    ) -> tuple[Floats, Indices]:
        """The credit after each beat, and where one establishes a pulse, the length of its run."""
        limits_s = np.concatenate([self._silence_s, silence_s(intervals_s)])
        self._silence_s = limits_s[-1:]
        late = (intervals_s > limits_s[:-1]).tolist()
        credit, usual, runs = self._credit, self._usual, np.zeros(len(late), np.intp)
        credits: list[float] = []
        for weight, lost in zip(evidence.tolist(), late, strict=True):
            if credit and not lost:
                toll = _UPKEEP_SHARE * usual
                credit += weight - (toll if toll > _UPKEEP else _UPKEEP)
                usual += (weight - usual) / _USUAL_MEMORY
                credit = FULL if credit > FULL else credit if credit > 0 else 0.0
            else:
                beat = len(credits)
                runs[beat] = run = self._seek(
                    weight, float(heights[beat]), float(intervals_s[beat])
                )
                credit = FULL if run else 0.0
            credits.append(credit)
        self._credit, self._usual = credit, usual
        return np.array(credits), runs

    def _seek(self, evidence: float, height: float, interval_s: float) -> int:
        if interval_s > _SILENCE_S[1]:
            self._plain.clear()
            self._lasting.clear()
        self._plain.add(evidence)
        self._lasting.add(evidence)
        plain_sum = _PLAIN_SUM * max(1, _UNHURRIED_S / interval_s)
        for run, needed in (self._plain, plain_sum), (self._lasting, _LASTING_SUM):
            doubt = self._doubt if run.beats > 1 else max(self._doubt, 0)  # a jolt is one wave
            if run.total > needed + doubt:
                beats, self._doubt = run.beats + 1, _DOUBT_RANGE[0]
                self._plain.clear()
                self._lasting.clear()
                return beats
        if height > self._noise_height * _NEW_SIGNAL:
            self._doubt = min(self._doubt, 0)
        elif not self._plain.beats:
            self._doubt = min(self._doubt + _DOUBT_PER_BEAT, _DOUBT_RANGE[1])
        self._noise_height += (height - self._noise_height) / _NOISE_MEMORY
        return 0
