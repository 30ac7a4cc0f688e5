"""`auto`: the beats that the trained recogniser finds."""

from dataclasses import replace

import numpy as np

from monitor.dsp.ecg.evidence import BeatFollower, Evidence
from monitor.dsp.ecg.quality import Referee, judge_in_hindsight
from monitor.dsp.ecg.recognition.recogniser import Networks, Recogniser
from monitor.dsp.findings import Findings, Setup
from monitor.model.block import Block
from monitor.model.verdicts import Beats


class Auto:
    """The default ECG method. `networks` replaces the trained ones, to test others."""

    def __init__(self, setup: Setup, networks: Networks | None = None) -> None:
        self._setup = setup
        self._recogniser = Recogniser(setup, networks)
        self._follower = BeatFollower()
        self._referee = Referee()

    def push(self, block: Block) -> Findings:
        findings = self._judge(self._recogniser.push(block.samples))
        if not self._setup.traces:
            return findings
        return replace(findings, traces=self._recogniser.traces())

    def finish(self) -> Findings:
        return self._judge(self._recogniser.finish())

    def review(self) -> Findings:
        evidence = self._recogniser.review()
        if self._setup.beats_only:
            times_s = evidence.times_s[evidence.taken]
            beats = Beats(times_s, times_s, np.zeros(len(times_s), np.int8))
            return judge_in_hindsight(evidence, beats, None)
        return judge_in_hindsight(evidence, BeatFollower().push(evidence), self._recogniser.now_s)

    def _judge(self, evidence: Evidence) -> Findings:
        if self._setup.beats_only:
            return Findings()
        return self._referee.push(evidence, self._follower.push(evidence), self._recogniser.now_s)
