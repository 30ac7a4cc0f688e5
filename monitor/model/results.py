"""The result of analysing a whole recording."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from monitor.model.block import Bools, Floats, Signal
from monitor.model.curves import Spectrum
from monitor.model.hrv import Hrv
from monitor.model.recording import Marker
from monitor.model.verdicts import Codes, Quality, Reading, readings_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """What `monitor.analyze` found. docs/python.md says which fields are public."""

    signal: Signal
    method: str
    sample_rate_hz: float
    duration_s: float
    samples: int
    lost_samples: int
    heart_rate_bpm: float | None
    beat_times_s: Floats
    beat_trusted: Bools  # one a beat
    interval_usable: Bools  # one for each pair of neighbouring beats
    second_quality: Codes  # entry k is the Quality of the second from k to k + 1
    second_bpm: Floats  # the rate at that second's end; NaN without one
    gaps_s: Floats  # (start, end) rows: lost samples and lead-off
    hrv: Hrv | None = None
    spectrum: Spectrum | None = None  # from methods that work on one
    markers: tuple[Marker, ...] = ()
    simulated: bool = False
    live: bool = False
    beats_added: int = 0  # by the user's corrections
    beats_removed: int = 0
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def rate_track(self) -> tuple[Reading, ...]:
        return readings_of(self.second_quality, self.second_bpm)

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
            "samples": self.samples,
            "lost_samples": self.lost_samples,
            "heart_rate_bpm": self.heart_rate_bpm,
            "beat_times_s": self.beat_times_s.round(6).tolist(),
            "rate_track": [
                {"time_s": row.time_s, "bpm": row.bpm and round(row.bpm, 3), "quality": row.quality}
                for row in self.rate_track
            ],
            "hrv": asdict(self.hrv) if self.hrv else None,
            "dominant_frequency_hz": self.spectrum.peak_hz if fit and self.spectrum else None,
            "gaussian": fit and {"A": fit.amplitude, "mu": fit.mu_hz, "sigma": fit.sigma_hz},
            "gaps": [{"start_s": start, "end_s": end} for start, end in self.gaps_s.tolist()],
            "markers": [asdict(marker) for marker in self.markers],
            "corrections": {"added": self.beats_added, "removed": self.beats_removed},
            "simulated": self.simulated,
            "live": self.live,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }
