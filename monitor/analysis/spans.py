"""A part of an analysed recording: a span, or each stretch between markers."""

import math
from dataclasses import fields, replace
from itertools import pairwise

import numpy as np

from monitor.analysis.figures import with_figures
from monitor.model.block import Floats
from monitor.model.errors import MonitorError, UsageError
from monitor.model.results import Analysis
from monitor.model.verdicts import Shapes

OPENING_STRETCH = "start"  # the name of the stretch before the first marker


def check_span(start_s: float | None, end_s: float | None) -> None:
    if not all(0 <= time_s < math.inf for time_s in (start_s, end_s) if time_s is not None):
        raise UsageError("A span's start and end are seconds from the first sample, 0 or more.")
    if end_s is not None and end_s <= (start_s or 0):
        raise UsageError(f"The span ends at {end_s:g} s. Give an end that is after its start.")


def span_of(analysis: Analysis, start_s: float | None, end_s: float | None) -> Analysis:
    """The part from `start_s` up to `end_s`, with figures of its own. None is the edge.

    Beats keep the labels that the whole recording gave them, and times do not move.
    """
    check_span(start_s, end_s)
    if start_s and start_s >= analysis.end_s:
        raise MonitorError(
            f"The span starts at {start_s:g} s, but the recording ends at {analysis.end_s:g} s. "
            "Choose an earlier start."
        )
    start_s = float(max(start_s or 0, analysis.start_s))
    end_s = analysis.end_s if end_s is None else max(start_s, min(end_s, analysis.end_s))
    if (start_s, end_s) == (analysis.start_s, analysis.end_s):
        return analysis
    stop_s = end_s if end_s < analysis.end_s else math.inf  # what lies on the very end belongs
    first, stop = analysis.beat_times_s.searchsorted([start_s, stop_s])
    beats, pairs = slice(first, stop), slice(first, max(first, stop - 1))
    whole_s = (math.ceil(start_s), max(math.ceil(start_s), math.floor(end_s + 1e-9)))
    seconds = slice(*(second - analysis.first_second for second in whole_s))
    cuts = {
        "beat_times_s": beats,
        "beat_trusted": beats,
        "beat_clock_s": beats,
        "beat_label_codes": beats,
        "beat_arrival_ms": beats,
        "listed_labels": beats,
        "interval_usable": pairs,
        "interval_counted": pairs,
        "second_quality": seconds,
        "second_bpm": seconds,
        "second_without_beats": seconds,
        "second_breaths_per_min": seconds,
    }
    arrays = {name: getattr(analysis, name) for name in cuts}
    shapes = analysis.beat_shapes and Shapes(
        *(getattr(analysis.beat_shapes, field.name)[beats] for field in fields(Shapes))
    )
    lost_s = _within(analysis.lost_s, start_s, end_s)
    places = round(end_s * analysis.sample_rate_hz) - round(start_s * analysis.sample_rate_hz)
    lost = int(np.diff(np.round(lost_s * analysis.sample_rate_hz)).sum())
    span = replace(
        analysis,
        **{name: values[cuts[name]] for name, values in arrays.items() if values is not None},
        beat_shapes=shapes,
        is_span=True,
        start_s=start_s,
        duration_s=end_s - start_s,
        samples=places - lost if analysis.has_waveform else 0,
        lost_samples=lost,
        lost_s=lost_s,
        gaps_s=_within(analysis.gaps_s, start_s, end_s),
        excluded_s=_within(analysis.excluded_s, start_s, end_s),
        markers=tuple(marker for marker in analysis.markers if start_s <= marker.time_s < stop_s),
        spectrum=None,
    )
    return with_figures(span)


def between_markers(analysis: Analysis) -> list[Analysis]:
    """One result for each stretch, named in `stretch` after the marker that opens it."""
    texts: dict[float, list[str]] = {analysis.start_s: []}
    for marker in sorted(analysis.markers, key=lambda marker: marker.time_s):
        if analysis.start_s <= marker.time_s < analysis.end_s:
            texts.setdefault(marker.time_s, []).append(marker.text)
    return [
        replace(
            span_of(analysis, start_s, end_s),
            stretch="; ".join(texts[start_s] or [OPENING_STRETCH]),
        )
        for start_s, end_s in pairwise([*texts, None])
        if start_s is not None
    ]


def _within(stretches_s: Floats, start_s: float, end_s: float) -> Floats:
    clipped_s = stretches_s.clip(start_s, end_s)
    return clipped_s[clipped_s[:, 1] > clipped_s[:, 0]]
