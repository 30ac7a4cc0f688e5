"""One picture of the waveform, ready to draw."""

from collections.abc import Mapping
from dataclasses import dataclass

from monitor.live.traces import Curve, TraceBuffer, group_for
from monitor.model.block import Floats

# The stages that make a signal's everyday picture; the first carries the beat marks.
EVERYDAY_STAGES = {"ppg": ("centred", "envelope"), "ecg": ("clean",)}
RAW_ONLY = ("raw",)


@dataclass(frozen=True, eq=False)
class Frame:
    start_s: float
    end_s: float
    curves: Mapping[str, Curve]
    beats_s: Floats
    beat_heights: Floats | None = None  # for a curve too coarse to read them from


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
    return Frame(*span_s, curves, beats_s[first:stop])
