"""The published rule: a beat is a local maximum of the centred pulse above its envelope."""

import numpy as np

from monitor.dsp.findings import Findings, Setup
from monitor.dsp.ppg.beats.follower import Follower
from monitor.dsp.ppg.beats.quality import reviewed_beats
from monitor.dsp.ppg.beats.waves import vertex_shifts
from monitor.dsp.ppg.chain import FilterChain, Stages
from monitor.dsp.rhythm.intervals import LONGEST_INTERVAL_S
from monitor.model.block import Block, Floats
from monitor.model.verdicts import Beats, Codes, Quality, Trust

_SAME_BEAT_S = 0.15  # the two methods place a beat less than this apart


class Envelope:
    """The rule finds the beats. Whether there is a pulse at all is judged as for `adaptive`."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._chain = FilterChain(setup)
        self._follower = Follower(self._chain, setup)
        self._tail = np.zeros((2, 2))  # the last two centred values, and the envelope under them
        self._seconds = 0
        self._good = np.zeros(1, bool)  # the latest verdict
        self._kept_s: list[Floats] = [np.empty(0)]

    def push(self, block: Block) -> Findings:
        stages = self._chain.push(block.samples)
        seconds = self._follower.push(stages, block).seconds
        times_s, known_s = self._peaks(stages)
        good = np.concatenate([self._good, seconds.quality == Quality.GOOD])
        # A beat that is known just as a second ends belongs to that second, not the next.
        following = good[np.maximum(np.ceil(known_s).astype(np.intp) - 1 - self._seconds, 0)]
        self._good, self._seconds = good[-1:], self._seconds + len(seconds)
        trust = np.where(following, Trust.TRUSTED, Trust.TENTATIVE).astype(np.int8)
        if self._setup.hindsight and len(times_s):
            self._kept_s.append(times_s)
        traces = self._chain.traces(stages) if self._setup.traces else {}
        return Findings(Beats(times_s, known_s, trust), seconds, traces)

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        """Each beat is trusted as far as the pulse around it is."""
        pulse = self._follower.review()
        times_s = np.concatenate(self._kept_s)
        trust = _trust_among(pulse.beats, times_s)
        listed = trust != Trust.TENTATIVE
        return Findings(reviewed_beats(times_s[listed], trust[listed]), pulse.seconds)

    def _peaks(self, stages: Stages) -> tuple[Floats, Floats]:
        """The times of the new maxima above the envelope, and when each became known."""
        chain = self._chain
        both = np.concatenate([self._tail, [stages.centred, stages.envelope]], axis=1)
        self._tail = both[:, -2:]
        before, tops, after, levels = both[0, :-2], both[0, 1:-1], both[0, 2:], both[1, 1:-1]
        peaks = ((tops > before) & (tops >= after) & (tops > levels)).nonzero()[0]
        shifts = vertex_shifts(before[peaks], tops[peaks], after[peaks])
        peaks += stages.first
        times_s = (peaks - 1 + shifts) / chain.rate_hz + chain.offset_s - chain.delay_s
        return np.maximum(times_s, 0), chain.known_s(peaks + 1)


def _trust_among(beats: Beats, times_s: Floats) -> Codes:
    """The trust of the beat at each time, or else the lesser of the beats on either side."""
    around_s = np.concatenate([[-np.inf], beats.times_s, [np.inf]])
    trust = np.concatenate([[Trust.TENTATIVE], beats.trust, [Trust.TENTATIVE]]).astype(np.int8)
    after = around_s.searchsorted(times_s - _SAME_BEAT_S)
    before = np.where(around_s[after] <= times_s + _SAME_BEAT_S, after, after - 1)
    lesser = np.maximum(trust[before], trust[after])
    lesser[around_s[after] - around_s[before] > LONGEST_INTERVAL_S] = Trust.TENTATIVE
    return lesser
