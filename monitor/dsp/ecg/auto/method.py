"""`auto`: the beats that the trained recogniser finds."""

from dataclasses import replace

from monitor.dsp.ecg.quality import Referee, judge_in_hindsight
from monitor.dsp.ecg.recognition.recogniser import Networks, Recognised, Recogniser
from monitor.dsp.findings import Findings, Setup
from monitor.model.block import Block


class Auto:
    """The default ECG method. `networks` replaces the trained ones, to test others."""

    def __init__(self, setup: Setup, networks: Networks | None = None) -> None:
        self._traces = setup.traces
        self._recogniser = Recogniser(setup, networks)
        self._referee = Referee()

    def push(self, block: Block) -> Findings:
        findings = self._judge(self._recogniser.push(block.samples))
        return replace(findings, traces=self._recogniser.traces()) if self._traces else findings

    def finish(self) -> Findings:
        return self._judge(self._recogniser.finish())

    def review(self) -> Findings:
        found = self._recogniser.review()
        return judge_in_hindsight(found.evidence, found.beats, self._recogniser.now_s)

    def _judge(self, found: Recognised) -> Findings:
        return self._referee.push(found.evidence, found.beats, self._recogniser.now_s)
