"""The pipeline's edge, where positions in samples become times in seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from monitor.dsp.findings import Findings
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S, running_rate_bpm
from monitor.model.block import Bools, Floats, Indices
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
    breaths_per_min: Floats | None = None  # this and the next: one for each of `quality`
    without_beats: Bools | None = None

    @property
    def beat_times_s(self) -> Floats:
        return self.beats.times_s

    @property
    def readings(self) -> tuple[Reading, ...]:
        return readings_of(
            self.quality, self.bpm, self.first_second, self.breaths_per_min, self.without_beats
        )


class Ledger:
    """Puts the findings of successive methods on one time axis, with one verdict a second."""

    def __init__(self, rates_from_beats: bool, rate_hz: float, first_sample: int) -> None:
        self._rate_hz = rate_hz
        self._rates_from_beats = rates_from_beats
        self._recent = Beats()
        self.seconds = int(first_sample / rate_hz)
        self._clear()

    def _clear(self) -> None:
        self._beats: list[Beats] = []
        self._verdicts: list[tuple[Codes, Floats, Floats, Bools]] = []
        self._traces: list[tuple[str, Trace]] = []
        self._spectrum: Spectrum | None = None

    def add(self, findings: Findings, origin: int) -> None:
        """Take the findings of a method whose first sample was at position `origin`."""
        beats, seconds, origin_s = findings.beats, findings.seconds, origin / self._rate_hz
        if len(beats):
            self._beats.append(
                Beats(beats.times_s + origin_s, beats.reported_s + origin_s, beats.trust)
            )
        if len(seconds):
            never = np.full(len(seconds), np.inf)
            bpm = never if seconds.bpm is None else seconds.bpm
            vouched_s = never if seconds.vouched_from_s is None else seconds.vouched_from_s
            beatless = seconds.without_beats
            beatless = np.zeros(len(seconds), bool) if beatless is None else beatless
            self._verdicts.append((seconds.quality, bpm, vouched_s + origin_s, beatless))
            self.seconds += len(seconds)
        for name, trace in findings.traces.items():
            if len(trace.values):
                self._traces.append((name, replace(trace, start_s=trace.start_s + origin_s)))
        self._spectrum = findings.spectrum or self._spectrum

    def fill(self, up_to_second: int, quality: Quality) -> None:
        count = up_to_second - self.seconds
        if count > 0:
            none, states = np.full(count, np.nan), np.full(count, quality, np.int8)
            self._verdicts.append((states, none, none, np.zeros(count, bool)))
            self.seconds += count

    def take(self, gaps: Indices) -> Update:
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
            columns = zip(*self._verdicts, strict=True)
            quality, bpm, vouched_s, without_beats = map(np.concatenate, columns)
            first_second = self.seconds + 1 - len(quality)
            if self._rates_from_beats and np.isinf(bpm).any():
                at_s = np.arange(first_second, self.seconds + 1, dtype=float)
                bpm = running_rate_bpm(self._recent, gaps / self._rate_hz, at_s, vouched_s)
            quality[(quality == Quality.GOOD) & ~np.isfinite(bpm)] = Quality.NO_PULSE
            bpm[quality != Quality.GOOD] = np.nan
            update = replace(
                update,
                first_second=first_second,
                quality=quality,
                bpm=bpm,
                without_beats=without_beats,
            )
            self._recent = self._recent[self._recent.times_s >= self.seconds - RATE_WINDOW_S]
        self._clear()
        return update
