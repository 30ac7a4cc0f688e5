"""The result of analysing a whole recording."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from monitor.model.block import Bools, Floats, Signal
from monitor.model.curves import Spectrum
from monitor.model.hrv import Hrv, Intervals
from monitor.model.recording import Marker
from monitor.model.verdicts import (
    Codes,
    Label,
    Quality,
    Reading,
    Shapes,
    no_codes,
    no_floats,
    readings_of,
)


def no_stretches() -> Floats:
    return np.empty((0, 2))


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """What `monitor.analyze` found. docs/python.md says which fields are public.

    All times count from the recording's first sample, also in the analysis of a span.
    """

    signal: Signal  # or "intervals" where there is no waveform
    method: str
    sample_rate_hz: float
    duration_s: float
    samples: int
    lost_samples: int
    heart_rate_bpm: float | None
    beat_times_s: Floats
    beat_trusted: Bools  # one a beat
    interval_usable: Bools  # one for each pair of neighbouring beats
    second_quality: Codes  # entry k is the Quality of the second from `first_second` + k on
    second_bpm: Floats  # the rate at that second's end; NaN without one
    gaps_s: Floats  # (start, end) rows: lost samples and lead-off
    lost_s: Floats = field(default_factory=no_stretches)  # the lost samples alone
    excluded_s: Floats = field(default_factory=no_stretches)  # by the user
    is_span: bool = False  # a part of the recording
    start_s: float = 0.0
    stretch: str = ""  # for a stretch between markers, the text of the one that opens it
    has_beats: bool = True  # False for a method that gives a rate alone
    beat_shapes: Shapes | None = None
    beat_clock_s: Floats = field(default_factory=no_floats)  # as HRV times them: on the upstroke
    beat_label_codes: Codes = field(default_factory=no_codes)
    listed_labels: Codes | None = None  # those that a list of intervals came with
    intervals: Intervals = "normal"
    interval_counted: Bools = field(default_factory=lambda: np.empty(0, bool))  # for HRV
    second_without_beats: Bools | None = None  # the rate is from the spectrum alone
    second_breaths_per_min: Floats | None = None
    breaths_per_min: float | None = None
    pulse_upstrokes_s: Floats | None = None  # of the pulse beside an ECG
    beat_arrival_ms: Floats | None = None  # from each beat to its upstroke; NaN without one
    pulse_arrival_ms: float | None = None
    hrv: Hrv | None = None
    spectrum: Spectrum | None = None  # from methods that work on one
    markers: tuple[Marker, ...] = ()
    simulated: bool = False
    live: bool = False
    beats_added: int = 0  # by the user's corrections
    beats_removed: int = 0
    beats_relabelled: int = 0
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    figure_warnings: tuple[str, ...] = ()  # those of `warnings` that change with the figures

    @property
    def has_waveform(self) -> bool:
        return str(self.signal) != "intervals"

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    @property
    def first_second(self) -> int:
        """When the first whole second begins."""
        return math.ceil(self.start_s)

    @property
    def beat_labels(self) -> tuple[str, ...]:
        texts = [label.text for label in Label]
        return tuple(texts[code] for code in self.beat_label_codes.tolist())

    @property
    def rate_track(self) -> tuple[Reading, ...]:
        return readings_of(
            self.second_quality,
            self.second_bpm,
            self.first_second + 1,
            self.second_breaths_per_min,
            self.second_without_beats,
        )

    @property
    def intervals_s(self) -> Floats:
        return np.diff(self.beat_times_s)

    @property
    def quality_s(self) -> dict[str, int]:
        """How many seconds are in each state."""
        counts = np.bincount(self.second_quality, minlength=len(Quality))
        return {quality.label: int(counts[quality]) for quality in Quality}

    def to_dict(self) -> dict[str, Any]:
        """The object that `analyze --json` prints."""
        fit = self.spectrum.fit if self.spectrum else None
        return {
            "signal": self.signal,
            "method": self.method,
            "sample_rate_hz": self.sample_rate_hz,
            "duration_s": self.duration_s,
            "start_s": self.start_s,
            "end_s": self.end_s,
            "stretch": self.stretch or None,
            "samples": self.samples,
            "lost_samples": self.lost_samples,
            "heart_rate_bpm": self.heart_rate_bpm,
            "beat_times_s": self.beat_times_s.round(6).tolist(),
            "beat_labels": list(self.beat_labels),
            "breaths_per_min": self.breaths_per_min,
            "pulse_arrival_ms": self.pulse_arrival_ms,
            "rate_track": [
                {
                    "time_s": row.time_s,
                    "bpm": row.bpm and round(row.bpm, 3),
                    "quality": row.quality,
                    "breaths_per_min": row.breaths_per_min,
                }
                for row in self.rate_track
            ],
            "intervals": self.intervals,
            "hrv": asdict(self.hrv) if self.hrv else None,
            "dominant_frequency_hz": self.spectrum.peak_hz if fit and self.spectrum else None,
            "gaussian": fit and {"A": fit.amplitude, "mu": fit.mu_hz, "sigma": fit.sigma_hz},
            "gaps": _stretches(self.gaps_s),
            "excluded": _stretches(self.excluded_s),
            "markers": [asdict(marker) for marker in self.markers],
            "corrections": {"added": self.beats_added, "removed": self.beats_removed},
            "simulated": self.simulated,
            "live": self.live,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }


def _stretches(rows_s: Floats) -> list[dict[str, float]]:
    return [{"start_s": start, "end_s": end} for start, end in rows_s.tolist()]
