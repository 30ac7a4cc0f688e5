"""The one pipeline behind the live window, replay and `analyze`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from monitor.dsp.findings import Findings, Method, Setup
from monitor.dsp.gaps import GapSplitter, Interruption, line_between
from monitor.dsp.methods import find_method
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S, running_rate_bpm
from monitor.dsp.settings import FilterSettings
from monitor.model.block import BLOCK_SAMPLES, Block, Floats, Signal, as_block, check_rate
from monitor.model.curves import Spectrum, Trace
from monitor.model.verdicts import Beats, Codes, Quality, Reading, Trust, readings_of


@dataclass(frozen=True, eq=False)
class Update:
    """What the pipeline learned. `beat_times_s` and `readings` are public."""

    beats: Beats = field(default_factory=Beats)
    first_second: int = 1  # the time at which `quality[0]` and `bpm[0]` were known
    quality: Codes = field(default_factory=lambda: np.empty(0, np.int8))
    bpm: Floats = field(default_factory=lambda: np.empty(0))
    traces: Sequence[tuple[str, Trace]] = ()
    spectrum: Spectrum | None = None
    overall_bpm: float | None = None

    @property
    def beat_times_s(self) -> Floats:
        return self.beats.times_s

    @property
    def readings(self) -> tuple[Reading, ...]:
        return readings_of(self.quality, self.bpm, self.first_second)


class _Ledger:
    """Puts the findings of successive methods on one time axis, with one verdict a second."""

    def __init__(self, finds_beats: bool) -> None:
        self._finds_beats = finds_beats
        self._recent = Beats()
        self.seconds = 0
        self._clear()

    def _clear(self) -> None:
        self._beats: list[Beats] = []
        self._verdicts: list[tuple[Codes, Floats, Floats]] = []
        self._traces: list[tuple[str, Trace]] = []
        self._spectrum: Spectrum | None = None

    def add(self, findings: Findings, origin_s: float) -> None:
        beats, seconds = findings.beats, findings.seconds
        if len(beats):
            self._beats.append(
                Beats(beats.times_s + origin_s, beats.reported_s + origin_s, beats.trust)
            )
        if len(seconds):
            never = np.full(len(seconds), np.inf)
            bpm = never if seconds.bpm is None else seconds.bpm
            vouched_s = never if seconds.vouched_from_s is None else seconds.vouched_from_s
            self._verdicts.append((seconds.quality, bpm, vouched_s + origin_s))
            self.seconds += len(seconds)
        for name, trace in findings.traces.items():
            if len(trace.values):
                self._traces.append((name, replace(trace, start_s=trace.start_s + origin_s)))
        self._spectrum = findings.spectrum or self._spectrum

    def fill(self, up_to_second: int, quality: Quality) -> None:
        count = up_to_second - self.seconds
        if count > 0:
            never = np.full(count, np.inf)
            self._verdicts.append((np.full(count, quality, np.int8), never, never))
            self.seconds += count

    def take(self, splitter: GapSplitter) -> Update:
        """All that was added since the last call, with the rates worked out."""
        beats = Beats.join(self._beats)
        self._recent = Beats.join([self._recent, beats])
        update = Update(
            beats[beats.trust != Trust.TENTATIVE],
            self.seconds + 1,
            traces=self._traces,
            spectrum=self._spectrum,
        )
        if self._verdicts:
            quality, bpm, vouched_s = map(np.concatenate, zip(*self._verdicts, strict=True))
            first_second = self.seconds + 1 - len(quality)
            if self._finds_beats:
                at_s = np.arange(first_second, self.seconds + 1, dtype=float)
                bpm = running_rate_bpm(self._recent, splitter.gaps_s, at_s, vouched_s)
            quality[(quality == Quality.GOOD) & ~np.isfinite(bpm)] = Quality.NO_PULSE
            bpm[quality != Quality.GOOD] = np.nan
            update = replace(update, first_second=first_second, quality=quality, bpm=bpm)
            self._recent = self._recent[self._recent.times_s >= self.seconds - RATE_WINDOW_S]
        self._clear()
        return update


class Pipeline:
    """Finds beats, rate and quality in samples as they arrive, however they are cut.

    `rate_hz` is the sampling rate and `signal` is "ppg" or "ecg"; `method` defaults to the
    signal's best. With `traces`, updates carry each stage's output for drawing. With
    `hindsight`, the pipeline keeps what `review` needs; without it, memory stays flat.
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
    ) -> None:
        self.rate_hz = check_rate(rate_hz)
        self.method = find_method(method, signal)
        self._setup = Setup(self.rate_hz, filters or FilterSettings(), traces, hindsight)
        self._splitter = GapSplitter(self.rate_hz)
        self._live = _Ledger(self.method.finds_beats)
        self._reviewed = _Ledger(self.method.finds_beats)
        self._running: Method | None = None
        self._origin_s = 0.0
        self._position = 0
        self._overall: list[tuple[float, float]] = []  # (bpm, duration in s) of each stretch

    @property
    def gaps_s(self) -> Floats:
        return self._splitter.gaps_s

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
                    self._feed(piece)
        update = self._live.take(self._splitter)
        if len(update.quality) and not self._setup.hindsight:
            self._splitter.forget_before(self._live.seconds - 2 * RATE_WINDOW_S)
        return update

    def finish(self) -> Update:
        """What was still pending when the input ended."""
        self._stop(self._splitter.count, Quality.GAP)
        return self._live.take(self._splitter)

    def review(self) -> Update:
        """After `finish`, with `hindsight`: the whole input again, after a second pass."""
        update = self._reviewed.take(self._splitter)
        if not self._overall:
            return update
        rates_bpm, durations_s = zip(*self._overall, strict=True)
        return replace(update, overall_bpm=float(np.average(rates_bpm, weights=durations_s)))

    def _feed(self, block: Block) -> None:
        if self._running is None:
            # A method counts seconds from its own start, so it starts on a whole second, as if
            # the first sample had been there since.
            self._running = self.method.build(self._setup)
            padding = max(0, self._position - int(np.ceil(self._live.seconds * self.rate_hz)))
            self._origin_s = (self._position - padding) / self.rate_hz
            if padding:
                findings = self._running.push(line_between(block, block, padding))
                self._live.add(replace(findings, traces={}), self._origin_s)
        self._live.add(self._running.push(block), self._origin_s)
        self._position += len(block)

    def _stop(self, position: int, cause: Quality) -> None:
        if self._running is not None:
            self._live.add(self._running.finish(), self._origin_s)
            if self._setup.hindsight:
                findings = self._running.review()
                self._reviewed.add(findings, self._origin_s)
                if findings.overall_bpm is not None:
                    duration_s = self._position / self.rate_hz - self._origin_s
                    self._overall.append((findings.overall_bpm, duration_s))
            self._running = None
        self._position = position
        self._live.fill(int(position / self.rate_hz), cause)
        if self._setup.hindsight:
            self._reviewed.fill(self._live.seconds, cause)
