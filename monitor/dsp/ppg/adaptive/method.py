"""The default pulse method: beats, spectrum and accelerometer together."""

import numpy as np

from monitor.dsp.findings import Findings, Seconds, Setup
from monitor.dsp.ppg.adaptive import hindsight, tracker
from monitor.dsp.ppg.adaptive.features import Sight, Watcher
from monitor.dsp.ppg.adaptive.judging import Judge, Opinions
from monitor.dsp.ppg.adaptive.verdicts import Verdicts
from monitor.dsp.ppg.beats.follower import Follower
from monitor.dsp.ppg.chain import FilterChain
from monitor.model.block import Block, Bools, Floats


class Adaptive:
    """Finds each beat of an upright or inverted pulse, and gives a rate only where it is sure."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._chain = FilterChain(setup, levels=setup.traces)
        self._follower = Follower(self._chain, setup)
        self._watcher = Watcher(self._follower)
        self._judge = Judge(self._chain, tracker.trained_networks(), setup.hindsight)
        self._verdicts = Verdicts()
        self._plain: list[Bools] = []
        self._opinions: list[Floats] = []
        self._unjudged: list[Sight] = []

    def push(self, block: Block) -> Findings:
        stages = self._chain.push(block.samples)
        polarity = float(self._follower.polarity)
        followed = self._follower.push(stages, block)
        sight = self._watcher.push(followed)
        seconds = Seconds() if sight is None else self._see(sight)
        beats = self._verdicts.limit(followed.beats)
        if not self._setup.traces:
            return Findings(beats, seconds)
        signs = np.full(len(stages.raw), polarity)
        for turn in followed.turns:
            signs[turn - stages.first :] *= -1
        return Findings(beats, seconds, self._chain.traces(stages, signs))

    def _see(self, sight: Sight) -> Seconds:
        if self._setup.hindsight:
            self._plain.append(sight.plain)
        if self._setup.beats_only:
            self._unjudged.append(sight)
            return Seconds(sight.quality, sight.beats_bpm)
        opinions = self._judge.push(sight, ~sight.plain)
        if self._setup.hindsight:
            self._opinions.append(np.array(opinions))
        return self._verdicts.push(sight, opinions)

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        found = self._follower.review()
        if not self._plain:
            return found
        troubled = hindsight.troubled_seconds(np.concatenate(self._plain), found.seconds.quality)
        if self._setup.beats_only and not troubled.any():
            return found
        while self._unjudged:
            sight = self._unjudged.pop(0)
            doubted = troubled[sight.ends_s.astype(np.intp) - 1]
            self._opinions.append(np.array(self._judge.push(sight, doubted)))
        live = Opinions(*np.hstack(self._opinions))
        return hindsight.review(found, live, *self._judge.review(live.tracked_bpm), troubled)
