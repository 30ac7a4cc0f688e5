"""The one pipeline behind the live window, replay and `analyze`."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from monitor.dsp.ecg.cleaning import EcgCleaner
from monitor.dsp.findings import Findings, Method, Setup
from monitor.dsp.gaps import GapSplitter, Interruption, line_between
from monitor.dsp.ledger import Ledger, Update
from monitor.dsp.methods import find_method
from monitor.dsp.rhythm.stage import KEPT_S, RhythmStage
from monitor.dsp.settings import FilterSettings
from monitor.model.block import BLOCK_SAMPLES, Block, Floats, Signal, as_block, check_rate
from monitor.model.hrv import RecentRhythm
from monitor.model.regrouping import merged
from monitor.model.verdicts import Quality, Shapes


class Pipeline:
    """Finds beats, rate and quality in samples as they arrive, however they are cut.

    `rate_hz` is the sampling rate and `signal` is "ppg" or "ecg"; `method` defaults to the
    signal's best. The other keywords are internal. With `traces`, updates carry each stage's
    output for drawing. With `hindsight`, the pipeline keeps what `review` needs; without it,
    memory stays flat. `first_sample` is the input's place in a stream that began earlier. The
    method gets its samples `batch_s` at a time, which is cheaper and finds the same. `rhythm`
    says which updates get a breathing rate; with None, the beats' shapes are not kept either. With
    `beats_only`, only the beat times of `review` are meant to be used.
    """

    def __init__(
        self,
        rate_hz: float,
        signal: Signal,
        method: str | None = None,
        filters: FilterSettings | None = None,
        *,
        traces: bool = False,
        hindsight: bool = False,
        first_sample: int = 0,
        batch_s: float = 0.0,
        full_scale: float | None = None,
        rhythm: Literal["live", "review"] | None = "live",
        beats_only: bool = False,
    ) -> None:
        self.rate_hz = check_rate(rate_hz)
        self.method = find_method(method, signal)
        self.lead_off = False  # at the latest sample
        self._setup = Setup(
            self.rate_hz, filters or FilterSettings(), traces, hindsight, full_scale, beats_only
        )
        self._splitter = GapSplitter(self.rate_hz, first_sample)
        rates_from_beats = self.method.finds_beats and not beats_only
        self._live = Ledger(rates_from_beats, self.rate_hz, first_sample)
        self._reviewed = Ledger(rates_from_beats, self.rate_hz, first_sample)
        self._rhythm = (
            RhythmStage(self.method.signal, self.rate_hz, first_sample, hindsight, rhythm == "live")
            if rhythm and self.method.finds_beats
            else None
        )
        self._running: Method | None = None
        self._cleaner: EcgCleaner | None = None
        self._waiting: list[Block] = []
        self._batch = batch_s * self.rate_hz
        # Positions: where the unbroken stretch and its method began, and how far each has come.
        self._stretch = self._origin = self._position = self._fed = first_sample
        self._overall: list[tuple[float, int]] = []  # (bpm, samples) of each stretch

    @property
    def gaps_s(self) -> Floats:
        return self._splitter.gaps / self.rate_hz

    @property
    def hum_hz(self) -> float | None:
        """The mains frequency that is being removed from the drawn ECG."""
        return self._cleaner.hum_hz if self._cleaner else None

    def push(
        self,
        samples: ArrayLike | Block,
        *,
        motion: ArrayLike | None = None,
    ) -> Update:
        """Take the next samples: one column, or two from a two-channel pulse sensor.

        A lost sample is NaN. `motion` has one row of three accelerometer axes for each sample.
        """
        block = samples if isinstance(samples, Block) else as_block(samples, motion)
        for start in range(0, len(block), BLOCK_SAMPLES):
            for piece in self._splitter.push(block[start : start + BLOCK_SAMPLES]):
                if isinstance(piece, Interruption):
                    self._stop(piece.end, piece.cause)
                else:
                    self._take(piece)
        update = self._update()
        if len(update.quality) and not self._setup.hindsight:
            kept_from_s = self._live.seconds - KEPT_S
            self._splitter.forget_before(math.floor(kept_from_s * self.rate_hz))
        return update

    def finish(self) -> Update:
        """What was still pending when the input ended."""
        self._stop(self._splitter.count, Quality.GAP)
        return self._update()

    def review(self) -> Update:
        """After `finish`, with `hindsight`: the whole input again, after a second pass."""
        update = self._reviewed.take(self._splitter.gaps)
        if self._rhythm:
            update = replace(
                update, breaths_per_min=self._rhythm.review(update.beats, update.quality)
            )
        if not self._overall:
            return update
        rates_bpm, lengths = zip(*self._overall, strict=True)
        return replace(update, overall_bpm=float(np.average(rates_bpm, weights=lengths)))

    def recent_rhythm(self) -> RecentRhythm:
        """The latest beats' labels, rates and RMSSD. Worked out on demand, once for each beat."""
        return self._rhythm.recent(self.gaps_s) if self._rhythm else RecentRhythm()

    def shapes(self, beat_times_s: Floats) -> Shapes:
        """With `hindsight`: what the waveform says of these beats."""
        if self._rhythm is None:
            return Shapes.unknown(len(beat_times_s))
        return self._rhythm.shapes(beat_times_s)

    def _update(self) -> Update:
        update = self._live.take(self._splitter.gaps)
        breaths = self._rhythm.follow(update.beats, update.quality) if self._rhythm else None
        return update if breaths is None else replace(update, breaths_per_min=breaths)

    def _take(self, block: Block) -> None:
        self.lead_off = False
        if self._rhythm:
            self._rhythm.wave.push(block.samples)
        if self._setup.traces and self.method.signal == "ecg":
            self._cleaner = self._cleaner or EcgCleaner(self.rate_hz)
            clean = self._cleaner.push(block.samples)
            self._live.add(Findings(traces={"clean": clean}), self._stretch)
        self._position += len(block)
        self._waiting.append(block)
        if self._position - self._fed >= self._batch:
            self._feed()

    def _feed(self) -> None:
        waiting, self._waiting = self._waiting, []
        for block in merged(waiting) if len(waiting) > 1 else waiting:
            if self._running is None:
                self._running = self._start_method(block)
            self._live.add(self._running.push(block), self._origin)
        self._fed = self._position

    def _start_method(self, first: Block) -> Method:
        """A method counts seconds from its own start, so it starts on a whole second, as if the
        first sample had been there since."""
        method = self.method.build(self._setup)
        self._origin = min(self._stretch, math.ceil(self._live.seconds * self.rate_hz))
        if padding := self._stretch - self._origin:
            findings = method.push(line_between(first, first, padding))
            self._live.add(replace(findings, traces={}), self._origin)
        return method

    def _stop(self, position: int, cause: Quality) -> None:
        self._feed()
        if self._running is not None:
            self._live.add(self._running.finish(), self._origin)
            if self._setup.hindsight:
                findings = self._running.review()
                self._reviewed.add(findings, self._origin)
                if findings.overall_bpm is not None:
                    self._overall.append((findings.overall_bpm, self._position - self._origin))
        if self._rhythm:
            self._rhythm.wave.hold_until(position)
        self._running = self._cleaner = None
        self._stretch = self._position = self._fed = position
        self.lead_off = cause == Quality.LEAD_OFF
        self._live.fill(int(position / self.rate_hz), cause)
        if self._setup.hindsight:
            self._reviewed.fill(self._live.seconds, cause)
