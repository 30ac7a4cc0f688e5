"""Pictures of any span of a recording, from single samples to the whole night."""

import numpy as np

from monitor.dsp.rhythm.intervals import LONGEST_INTERVAL_S
from monitor.dsp.settings import FilterSettings
from monitor.export.facts import intervals_ms
from monitor.live.frame import RAW_ONLY, Frame, cut_frame
from monitor.live.scope import Scope
from monitor.live.traces import Curve, thin
from monitor.model.block import Floats
from monitor.model.curves import Trace
from monitor.model.recording import Recording
from monitor.model.results import Analysis
from monitor.review.beat_series import beat_curve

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


class _Raw:
    """A channel, and its outline for the spans in which the samples are too many to thin."""

    def __init__(self, values: Floats, rate_hz: float) -> None:
        self.trace = Trace(0.0, rate_hz, values)
        edges = np.arange(0, len(values), _OUTLINE_GROUP)
        extremes = [reduce.reduceat(values, edges) for reduce in (np.fmin, np.fmax)]
        outline_hz = 2 * rate_hz / _OUTLINE_GROUP
        self._outline = Trace(0.5 / outline_hz, outline_hz, np.column_stack(extremes).ravel())

    def curve(self, start_s: float, end_s: float, points: int) -> Curve:
        wide = (end_s - start_s) * self._outline.rate_hz > 2 * points
        return thin(self._outline if wide else self.trace, start_s, end_s, points)


class Detail:
    def __init__(self, recording: Recording, filters: FilterSettings) -> None:
        self._recording, self._filters = recording, filters
        self._raw = {
            name: _Raw(values, recording.rate_hz)
            for name, values in zip(RAW_ONLY, (recording.samples, recording.pulse), strict=True)
            if values is not None
        }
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
        beats = slice(*analysis.beat_times_s.searchsorted(span_s))
        beats_s = analysis.beat_times_s[beats]
        if not analysis.has_waveform:
            lengths_ms = intervals_ms(analysis, np.ones(len(analysis.interval_usable), bool))
            lengths_ms[lengths_ms > 1000 * LONGEST_INTERVAL_S] = np.nan
            around = slice(max(beats.start - 1, 0), beats.stop + 1)
            curve = beat_curve(analysis.beat_times_s[around], lengths_ms[around], points)
            return Frame(start_s, end_s, {"intervals": curve}, beats_s, lengths_ms[beats])
        if stages == RAW_ONLY or end_s - start_s > WIDEST_FILTERED_S:
            curves = {name: raw.curve(*span_s, points) for name, raw in self._raw.items()}
            return Frame(start_s, end_s, curves, beats_s, self.values_at("raw", beats_s))
        if self._scope is None or start_s < self._filtered_s[0] or end_s > self._filtered_s[1]:
            self._filtered_s = (start_s - _MARGIN_S, end_s + _MARGIN_S - 1)
            self._scope = warm_scope(
                self._recording, analysis, self._filters, start_s - _MARGIN_S, end_s + _MARGIN_S
            )
        return cut_frame(self._scope.traces, analysis.beat_times_s, span_s, points, stages)

    def values_at(self, stage: str, times_s: Floats) -> Floats:
        """A stage's own samples nearest to these times; NaN away from the latest frame."""
        trace = self._raw["raw"].trace
        if stage != "raw" and self._scope is not None and stage in self._scope.traces:
            trace = self._scope.traces[stage].trace
        rows = np.round((times_s - trace.start_s) * trace.rate_hz).astype(int)
        values = np.full(len(rows), np.nan)
        inside = (rows >= 0) & (rows < len(trace.values))
        values[inside] = trace.values[rows[inside]]
        return values
