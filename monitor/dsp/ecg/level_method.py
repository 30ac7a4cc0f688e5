"""What `pan-tompkins` and `threshold` share: peaks that are held against a level, in turn."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.dsp.ecg.quality import Referee, judge_in_hindsight
from monitor.dsp.ecg.recognition.recogniser import CUT_OFF_S, Recogniser
from monitor.dsp.findings import Findings, Setup
from monitor.model.block import Block, Floats
from monitor.model.curves import Trace
from monitor.model.verdicts import Beats, Trust

REFRACTORY_S = 0.2
_LEARNING_S = 2.0
_FLUSH_S = 0.5  # longer than any filter's delay and the wait for a peak together


class Peak(NamedTuple):
    position: int  # in the stage that the level is drawn over
    time_s: float  # of the R peak, if this is a beat
    known_s: float
    height: float
    band_height: float = 0.0
    slope: float = 0.0


class Stages(NamedTuple):
    """The output of one push. The level applies to the last trace."""

    peaks: list[Peak]
    traces: dict[str, Trace]
    settled: int  # no peak before this index is still to come


class LevelMethod(ABC):
    """Finds beats by a subclass's rule.

    A rule of levels finds beats in any noise, so the recogniser of `auto` says whether there
    is a heart. It adds no beat and moves none.
    """

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._recogniser = Recogniser(setup)
        self._referee = Referee()
        self._learning: list[Peak] | None = []
        self._found: list[Beats] = []
        self._steps: list[tuple[int, float]] = []  # the index from which each level holds
        self._origin_s: float | None = None

    @abstractmethod
    def _filter(self, samples: Floats) -> Stages:
        """Runs the stages up to the peaks."""

    @abstractmethod
    def _learn(self, peaks: list[Peak]) -> None:
        """Sets the first level from the first peaks."""

    @abstractmethod
    def _consider(self, peak: Peak) -> list[Peak]:
        """The beats that this peak reveals: itself, earlier ones, or none."""

    @abstractmethod
    def _level(self) -> float:
        """What the next peak has to exceed."""

    def push(self, block: Block) -> Findings:
        evidence = self._recogniser.push(block.samples)
        stages, now_s = self._filter(block.samples), self._recogniser.now_s
        beats = self._decide(stages.peaks, ready=now_s >= _LEARNING_S)
        findings = self._referee.push(evidence, beats, now_s)
        if not self._setup.traces:
            return findings
        return replace(findings, traces={**stages.traces, **self._level_trace(stages)})

    def finish(self) -> Findings:
        now_s = self._recogniser.now_s
        peaks = self._filter(self._recogniser.padding(_FLUSH_S)).peaks
        last_s = now_s - CUT_OFF_S
        beats = self._decide([peak for peak in peaks if peak.time_s < last_s], ready=True)
        return self._referee.push(self._recogniser.finish(), beats, now_s)

    def review(self) -> Findings:
        evidence = self._recogniser.review()
        return judge_in_hindsight(evidence, Beats.join(self._found), self._recogniser.now_s)

    def _decide(self, peaks: list[Peak], ready: bool) -> Beats:
        if self._learning is not None:
            peaks = self._learning = self._learning + peaks
            if not ready:
                return Beats()
            self._learn([peak for peak in peaks if peak.known_s <= _LEARNING_S])
            self._learning = None
            self._steps = [(0, self._level())]
        rows: list[tuple[float, float]] = []
        for peak in peaks:
            rows += [(beat.time_s, peak.known_s) for beat in self._consider(peak)]
            if self._setup.traces:
                self._steps.append((peak.position + 1, self._level()))
        if not rows:
            return Beats()
        times_s, known_s = np.array(rows).T
        reported_s = np.minimum(np.maximum(known_s, _LEARNING_S), self._recogniser.now_s)
        beats = Beats(times_s, reported_s, np.full(len(rows), Trust.TRUSTED, np.int8))
        if self._setup.hindsight:
            self._found.append(beats)
        return beats

    def _level_trace(self, stages: Stages) -> dict[str, Trace]:
        *_, under = stages.traces.values()
        if self._origin_s is None:
            self._origin_s = under.start_s
        if not self._steps or stages.settled <= self._steps[0][0]:
            return {}
        starts, levels = zip(*self._steps, strict=True)
        self._steps = [(stages.settled, levels[-1])]
        values = np.repeat(levels, np.diff([*starts, stages.settled]))
        start_s = self._origin_s + starts[0] / under.rate_hz
        return {"threshold": Trace(start_s, under.rate_hz, values)}
