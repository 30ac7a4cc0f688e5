"""The default pulse method: beats, spectrum and accelerometer together."""

from functools import cached_property

import numpy as np

from monitor.dsp.findings import Findings, Seconds, Setup
from monitor.dsp.ppg.adaptive import hindsight, tracker
from monitor.dsp.ppg.adaptive.features import Sight, Watcher
from monitor.dsp.ppg.adaptive.judging import Judge, Opinions
from monitor.dsp.ppg.adaptive.verdicts import Verdicts
from monitor.dsp.ppg.beats.follower import Followed, Follower
from monitor.dsp.ppg.chain import FilterChain
from monitor.model.block import Block, Bools, Floats


class Adaptive:
    """Finds each beat of an upright or inverted pulse, and gives a rate only where it is sure."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._chain = FilterChain(setup, levels=setup.traces)
        self._follower = Follower(self._chain, setup)
        self._verdicts = Verdicts()
        self._plain: list[Bools] = []
        self._opinions: list[Floats] = []
        # With `beats_only`, the rate is left unjudged for as long as no beat may depend on it.
        self._unwatched: Followed | None = None
        self._unjudged: list[Sight] = []

    @cached_property
    def _watcher(self) -> Watcher:
        return Watcher(self._follower)

    @cached_property
    def _judge(self) -> Judge:
        return Judge(self._chain, tracker.trained_networks(), self._setup.hindsight)

    def push(self, block: Block) -> Findings:
        self._catch_up()
        stages = self._chain.push(block.samples)
        polarity = float(self._follower.polarity)
        followed = self._follower.push(stages, block)
        if self._setup.beats_only:
            self._unwatched = followed
            return Findings(seconds=followed.seconds)
        sight = self._watcher.push(followed)
        seconds = Seconds() if sight is None else self._see(sight)
        beats = self._verdicts.limit(followed.beats)
        if not self._setup.traces:
            return Findings(beats, seconds)
        signs = np.full(len(stages.raw), polarity)
        for turn in followed.turns:
            signs[turn - stages.first :] *= -1
        return Findings(beats, seconds, self._chain.traces(stages, signs))

    def _catch_up(self) -> None:
        followed, self._unwatched = self._unwatched, None
        if followed and (sight := self._watcher.push(followed)):
            self._plain.append(sight.plain)
            self._unjudged.append(sight)

    def _see(self, sight: Sight) -> Seconds:
        opinions = self._judge.push(sight, ~sight.plain)
        if self._setup.hindsight:
            self._plain.append(sight.plain)
            self._opinions.append(np.array(opinions))
        return self._verdicts.push(sight, opinions)

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        found = self._follower.review()
        if self._setup.beats_only and not hindsight.may_be_troubled(found.seconds.quality):
            return found
        self._catch_up()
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
