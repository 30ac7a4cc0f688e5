"""The figures of heart-rate variability."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from monitor.model.block import Floats
from monitor.model.errors import UsageError
from monitor.model.verdicts import Codes, no_codes, no_floats

Intervals = Literal["normal", "all"]  # which ones count for HRV


@dataclass(frozen=True, kw_only=True)
class Hrv:
    """Variability of the intervals that count. A value is None where there are too few for it."""

    mean_rr_ms: float | None
    sdnn_ms: float | None
    rmssd_ms: float | None
    pnn50_percent: float | None
    sd1_ms: float | None
    sd2_ms: float | None
    lf_ms2: float | None
    hf_ms2: float | None
    lf_hf_ratio: float | None
    dfa_alpha1: float | None = None
    sample_entropy: float | None = None
    stress_index: float | None = None
    intervals: int  # those that count
    excluded_percent: float  # of all intervals, by number
    ectopic_beats: int = 0  # this and the next two: the beats that were left out, by reason
    doubtful_beats: int = 0
    excluded_beats: int = 0
    caution: str | None = None  # a sentence, where these figures mean little


@dataclass(frozen=True, eq=False)
class IntervalSpectrum:
    """The one-sided power density of the intervals, from 0 Hz to the top of HF."""

    frequencies_hz: Floats
    density_ms2_per_hz: Floats


@dataclass(frozen=True, eq=False)
class RecentRhythm:
    """A little over the last minute of a live stream. The newest beat's label may still change."""

    times_s: Floats = field(default_factory=no_floats)
    labels: Codes = field(default_factory=no_codes)
    bpm: Floats = field(default_factory=no_floats)  # from the beat before; NaN unless both normal
    rmssd_ms: float | None = None  # over the last minute
    why_no_rmssd: str = "Too few beats"  # a few words; empty when there is one


def check_intervals(intervals: Intervals) -> Intervals:
    if intervals not in get_args(Intervals):
        raise UsageError(f"There are no intervals called {intervals!r}. Choose normal or all.")
    return intervals
