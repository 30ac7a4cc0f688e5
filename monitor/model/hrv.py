"""The figures of heart-rate variability."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Hrv:
    """Variability of the usable intervals. A value is None where there are too few for it."""

    mean_rr_ms: float | None
    sdnn_ms: float | None
    rmssd_ms: float | None
    pnn50_percent: float | None
    sd1_ms: float | None
    sd2_ms: float | None
    lf_ms2: float | None
    hf_ms2: float | None
    lf_hf_ratio: float | None
    intervals: int  # those that count
    excluded_percent: float  # of all intervals, by number
