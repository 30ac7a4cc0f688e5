"""The default pulse detector."""

import numpy as np

from monitor.dsp.findings import Findings, Setup
from monitor.dsp.ppg.beats.follower import Follower
from monitor.dsp.ppg.chain import FilterChain
from monitor.model.block import Block


class Adaptive:
    """Finds each beat of an upright or inverted pulse, and gives none without a pulse."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._chain = FilterChain(setup, levels=setup.traces)
        self._follower = Follower(self._chain, setup.hindsight)

    def push(self, block: Block) -> Findings:
        stages = self._chain.push(block.samples)
        polarity = float(self._follower.polarity)
        beats, seconds, turns = self._follower.push(stages, block)
        if not self._setup.traces:
            return Findings(beats, seconds)
        signs = np.full(len(stages.raw), polarity)
        for turn in turns:
            signs[turn - stages.first :] *= -1
        return Findings(beats, seconds, self._chain.traces(stages, signs))

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        return self._follower.review()
