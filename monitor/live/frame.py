"""One picture of the waveform, ready to draw."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.live.traces import Curve, TraceBuffer, group_for
from monitor.model.block import Floats

PULSE = "pulse"  # the trace of a pulse wave that was taken beside an ECG
# The stages that make a signal's everyday picture; the first carries the beat marks.
EVERYDAY_STAGES = {"ppg": ("centred", "envelope"), "ecg": ("clean", PULSE)}
RAW_ONLY = ("raw", PULSE)


@dataclass(frozen=True, eq=False)
class Frame:
    start_s: float
    end_s: float
    curves: Mapping[str, Curve]
    beats_s: Floats
    beat_heights: Floats  # from the samples, as a thinned curve has a trough beside each peak


def cut_frame(
    traces: Mapping[str, TraceBuffer],
    beats_s: Floats,
    span_s: tuple[float, float],
    points: int,
    stages: tuple[str, ...] | None,
) -> Frame:
    """The given stages, or all of them, over a span."""
    names = traces if stages is None else [name for name in stages if name in traces]
    length_s = span_s[1] - span_s[0]
    curves = {
        name: traces[name].curve(*span_s, group_for(traces[name].rate_hz, length_s, points))
        for name in names
    }
    first, stop = beats_s.searchsorted(span_s)
    shown_s, heights = beats_s[first:stop], np.full(stop - first, np.nan)
    if name := next(iter(curves), None):
        known = curves[name].values[np.isfinite(curves[name].values)]
        heights = traces[name].peaks_at(shown_s, known.mean() if len(known) else 0.0)
    return Frame(*span_s, curves, shown_s, heights)
