"""Heart-rate variability from beat times.

Definitions and bands follow "Heart rate variability: standards of measurement, physiological
interpretation, and clinical use" (Task Force of the ESC and NASPE, 1996).
"""

import numpy as np

from monitor.dsp.rhythm.bands import HF_BAND_HZ, LF_BAND_HZ, band_power_ms2, interval_spectrum
from monitor.dsp.rhythm.complexity import dfa_alpha1, sample_entropy, stress_index
from monitor.model.block import Bools, Floats
from monitor.model.hrv import Hrv

_NN50_MS = 50.0
_ROUNDING_MS = 1e-4  # far below a sample period, far above the rounding of a beat's time


def measure_hrv(beat_times_s: Floats, usable: Bools) -> Hrv | None:
    """HRV of the intervals that `usable` marks, or None with fewer than two of them."""
    intervals_ms = 1000 * np.diff(beat_times_s)[usable]
    if len(intervals_ms) < 2:
        return None
    earlier_ms, later_ms = poincare_pairs_ms(beat_times_s, usable)
    steps_ms = later_ms - earlier_ms
    pairs = len(steps_ms)
    large_steps = int(np.count_nonzero(np.abs(steps_ms) > _NN50_MS + _ROUNDING_MS))
    spectrum = interval_spectrum(beat_times_s, usable)
    lf_ms2, hf_ms2 = (
        band_power_ms2(spectrum, band_hz) if spectrum else None
        for band_hz in (LF_BAND_HZ, HF_BAND_HZ)
    )
    return Hrv(
        mean_rr_ms=float(intervals_ms.mean()),
        sdnn_ms=float(intervals_ms.std(ddof=1)),
        rmssd_ms=float(np.sqrt(np.mean(steps_ms**2))) if pairs else None,
        # The standard divides by the intervals, of which an unbroken run has one more than pairs.
        pnn50_percent=100 * large_steps / (pairs + 1) if pairs else None,
        sd1_ms=float(steps_ms.std(ddof=1) / np.sqrt(2)) if pairs > 1 else None,
        sd2_ms=float((later_ms + earlier_ms).std(ddof=1) / np.sqrt(2)) if pairs > 1 else None,
        lf_ms2=lf_ms2,
        hf_ms2=hf_ms2,
        lf_hf_ratio=_ratio(lf_ms2, hf_ms2),
        dfa_alpha1=dfa_alpha1(intervals_ms),
        sample_entropy=sample_entropy(intervals_ms),
        stress_index=stress_index(intervals_ms),
        intervals=len(intervals_ms),
        excluded_percent=100 * (1 - len(intervals_ms) / len(usable)),
    )


def poincare_pairs_ms(beat_times_s: Floats, usable: Bools) -> tuple[Floats, Floats]:
    """Each usable interval that a usable one follows directly, and that next one."""
    intervals_ms = 1000 * np.diff(beat_times_s)
    paired = usable[:-1] & usable[1:]
    return intervals_ms[:-1][paired], intervals_ms[1:][paired]


def describe_hrv(hrv: Hrv) -> list[tuple[str, str]]:
    """(label, value with its unit) for each value that there is."""
    rows = (
        ("Mean RR", hrv.mean_rr_ms, "{:.0f} ms"),
        ("SDNN", hrv.sdnn_ms, "{:.1f} ms"),
        ("RMSSD", hrv.rmssd_ms, "{:.1f} ms"),
        ("pNN50", hrv.pnn50_percent, "{:.1f}%"),
        ("SD1", hrv.sd1_ms, "{:.1f} ms"),
        ("SD2", hrv.sd2_ms, "{:.1f} ms"),
        ("LF", hrv.lf_ms2, "{:.0f} ms²"),
        ("HF", hrv.hf_ms2, "{:.0f} ms²"),
        ("LF/HF", hrv.lf_hf_ratio, "{:.2f}"),
        ("DFA alpha 1", hrv.dfa_alpha1, "{:.2f}"),
        ("Sample entropy", hrv.sample_entropy, "{:.2f}"),
        ("Stress index", hrv.stress_index, "{:.0f}"),
        ("Intervals used", hrv.intervals, "{:,}"),
        ("Left out", hrv.excluded_percent, "{:.1f}%"),
    )
    return [(label, form.format(value)) for label, value, form in rows if value is not None]


def describe_left_out(hrv: Hrv) -> str:
    """A sentence on the beats that do not count, or "" if there are none."""
    counts = (
        (hrv.ectopic_beats, "ectopic"),
        (hrv.doubtful_beats, "doubtful"),
        (hrv.excluded_beats, "in excluded stretches"),
    )
    parts = [f"{count:,} {reason}" for count, reason in counts if count]
    return f"Beats left out of HRV: {', '.join(parts)}." if parts else ""


def _ratio(lf_ms2: float | None, hf_ms2: float | None) -> float | None:
    if lf_ms2 is None or hf_ms2 is None or hf_ms2 < _ROUNDING_MS**2:
        return None
    return lf_ms2 / hf_ms2
