"""The published rule: a beat is a local maximum of the centred pulse above its envelope."""

import numpy as np

from monitor.dsp.block import Block
from monitor.dsp.findings import Beats, Findings, Quality, Seconds, Setup, Trust
from monitor.dsp.ppg.chain import FilterChain


class Envelope:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._chain = FilterChain(setup)
        self._tail = np.zeros((2, 2))
        self._count = 0
        self._seconds = 0
        self._recent: list[float] = []
        self._all: list[Findings] = []

    def push(self, block: Block) -> Findings:
        chain = self._chain
        stages = chain.push(block.samples)
        both = np.concatenate([self._tail, [stages.centred, stages.envelope]], axis=1)
        self._tail = both[:, -2:]
        wave, level = both[0], both[1, 1:-1]
        top = wave[1:-1]
        peaks = np.flatnonzero((top > wave[:-2]) & (top >= wave[2:]) & (top > level))
        known_s = (stages.first + peaks + 1) / chain.rate_hz
        times_s = known_s - 2 / chain.rate_hz + chain.offset_s - chain.delay_s
        self._recent += known_s.tolist()
        self._count += len(block)
        quality = []
        while self._seconds + 1 <= self._count / self._setup.rate_hz:
            self._seconds += 1
            self._recent = [time_s for time_s in self._recent if time_s > self._seconds - 5]
            intervals_s = np.diff([t for t in self._recent if t <= self._seconds])
            steady = len(intervals_s) > 1 and intervals_s.std() < 0.2 * intervals_s.mean()
            quality.append(Quality.GOOD if steady else Quality.NO_PULSE)
        findings = Findings(
            Beats(times_s, known_s, np.full(len(peaks), Trust.TRUSTED, np.int8)),
            Seconds(np.array(quality, np.int8)),
            chain.traces(stages) if self._setup.traces else {},
        )
        if self._setup.hindsight:
            self._all.append(findings)
        return findings

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        quality = [np.empty(0, np.int8), *(part.seconds.quality for part in self._all)]
        return Findings(
            Beats.join([part.beats for part in self._all]), Seconds(np.concatenate(quality))
        )
