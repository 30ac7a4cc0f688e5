"""Draws a recording at rest: its name, its overview, and the stretch in view with its marks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from monitor.dsp.methods import find_method
from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.modes.review_figures import rates
from monitor.gui.modes.review_marks import ReviewMarks
from monitor.gui.modes.scope_view import ScopeView
from monitor.live.frame import RAW_ONLY
from monitor.model.verdicts import Quality
from monitor.model.wording import clock
from monitor.review.viewport import Viewport

if TYPE_CHECKING:
    from monitor.review.document import Document

_RAW_BELOW_S = 1.0  # zoomed in this far, the samples themselves are what is wanted


class ReviewPicture:
    def __init__(self, dashboard: Dashboard, actions: Actions, view: ScopeView) -> None:
        self._dashboard, self._actions, self._view = dashboard, actions, view
        self.marks = ReviewMarks(dashboard, actions)
        self._shading = np.empty(0, np.int8)

    def draw_whole(self, document: Document) -> None:
        """All that does not depend on the place."""
        dashboard, analysis, recording = self._dashboard, document.analysis, document.recording
        dashboard.show_link(document.path.name + " (simulated)" * analysis.simulated, "muted")
        dashboard.details.setText(_facts(document))
        self._view.describe(analysis.signal, recording.unit, recording.full_scale)
        dashboard.show_instrument(reviewing=True, stages=self._actions.stages.isChecked())
        if analysis.has_waveform:
            dashboard.filters.show_method(find_method(analysis.method), document.filters)
        self._shading = document.shading
        dashboard.overview.draw_recording(
            rates(analysis), analysis.duration_s, self._shading, analysis.markers
        )
        dashboard.overview.show_beatless(rates(analysis, beatless=True))

    def draw_still(self, document: Document, viewport: Viewport) -> None:
        analysis, waveform = document.analysis, self._dashboard.waveform
        stages = self._view.stages_for(analysis.signal) if analysis.has_waveform else None
        if stages and (viewport.span_s < _RAW_BELOW_S or document.recording.digitized):
            stages = RAW_ONLY
        frame = document.detail.frame(analysis, viewport.shown_s, waveform.points, stages)
        self._view.draw_frame(frame, analysis.markers)
        waveform.show_review_marks(self._shading, viewport.cursor_s, viewport.selection_s)
        self.marks.draw(document, frame, viewport.cursor_s)
        self._dashboard.caption.setText("Scroll to zoom  ·  drag to move  ·  Shift-drag to select")

    def draw_place(self, viewport: Viewport, words: list[str]) -> None:
        """The cursor on the overview, and in `words` after its time."""
        overview = self._dashboard.overview
        overview.overlay.show_pointer(viewport.cursor_s, viewport.selection_s)
        overview.show_view(viewport.shown_s)
        quality = Quality(self._shading[min(int(viewport.cursor_s), len(self._shading) - 1)])
        shade = [quality.label] * (quality != Quality.GOOD)
        time = f"{clock(viewport.cursor_s)} / {clock(viewport.duration_s)}"
        self._dashboard.position.setText("  ·  ".join([time, *words, *shade]))


def _facts(document: Document) -> str:
    analysis = document.analysis
    if document.recording.beats is not None:
        return "A list of beat intervals"
    signal = analysis.signal.upper() + " and PPG" * (document.recording.pulse is not None)
    return (
        f"{signal}  ·  {analysis.method}  ·  "
        f"{analysis.sample_rate_hz:.1f} Hz  ·  {analysis.lost_samples:,} samples lost"
    )
