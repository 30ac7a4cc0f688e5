"""Pictures of any span of a recording, from single samples to the whole night."""

import numpy as np

from monitor.dsp.settings import FilterSettings
from monitor.live.frame import RAW_ONLY, Frame, cut_frame
from monitor.live.scope import Scope
from monitor.live.traces import thin
from monitor.model.curves import Trace
from monitor.model.recording import Recording
from monitor.model.results import Analysis

WIDEST_FILTERED_S = 60.0  # beyond this beats merge on a screen, and the raw outline says as much
WARM_UP_S = 15.0  # for the 0.2 Hz filters and the methods' levels to settle
_MARGIN_S = 15.0  # filtered beside the span, so that panning seldom has to filter again
_OUTLINE_GROUP = 256


def warm_scope(
    recording: Recording, analysis: Analysis, filters: FilterSettings, start_s: float, end_s: float
) -> Scope:
    """A live pipeline that has run up to `end_s`."""
    first = max(0, round((start_s - WARM_UP_S) * recording.rate_hz))
    stop = round(end_s * recording.rate_hz)
    keep_s = WIDEST_FILTERED_S + 2 * _MARGIN_S + 1
    scope = Scope(
        recording.rate_hz,
        analysis.signal,
        analysis.method,
        filters,
        first,
        keep_s,
        recording.full_scale,
    )
    scope.push(recording.block[first:stop])
    return scope


class Detail:
    def __init__(self, recording: Recording, filters: FilterSettings) -> None:
        self._recording, self._filters = recording, filters
        self._raw = Trace(0.0, recording.rate_hz, recording.samples)
        edges = np.arange(0, len(recording.samples), _OUTLINE_GROUP)
        extremes = [reduce.reduceat(recording.samples, edges) for reduce in (np.fmin, np.fmax)]
        outline_hz = 2 * recording.rate_hz / _OUTLINE_GROUP
        self._outline = Trace(0.5 / outline_hz, outline_hz, np.column_stack(extremes).ravel())
        self._scope: Scope | None = None
        self._filtered_s = (0.0, 0.0)

    def frame(
        self,
        analysis: Analysis,
        span_s: tuple[float, float],
        points: int,
        stages: tuple[str, ...] | None,
    ) -> Frame:
        start_s, end_s = span_s
        if stages == RAW_ONLY or end_s - start_s > WIDEST_FILTERED_S:
            wide = (end_s - start_s) * self._outline.rate_hz > 2 * points
            curve = thin(self._outline if wide else self._raw, start_s, end_s, points)
            first, stop = analysis.beat_times_s.searchsorted(span_s)
            return Frame(start_s, end_s, {"raw": curve}, analysis.beat_times_s[first:stop])
        if self._scope is None or start_s < self._filtered_s[0] or end_s > self._filtered_s[1]:
            self._filtered_s = (start_s - _MARGIN_S, end_s + _MARGIN_S - 1)
            self._scope = warm_scope(
                self._recording, analysis, self._filters, start_s - _MARGIN_S, end_s + _MARGIN_S
            )
        return cut_frame(self._scope.traces, analysis.beat_times_s, span_s, points, stages)
