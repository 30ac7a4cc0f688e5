"""Keeps the labels, the excluded stretches and the calipers on the waveform of a review."""

from __future__ import annotations

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.plots.calipers import Calipers
from monitor.gui.plots.corrections import Hatching, LabelMarks
from monitor.live.frame import Frame
from monitor.model.block import Floats

if TYPE_CHECKING:
    from monitor.review.document import Document

_MARK_PIXELS = 9.0  # around a beat's dot


class ReviewMarks:
    def __init__(self, dashboard: Dashboard, actions: Actions) -> None:
        self._dashboard, self._actions = dashboard, actions
        self._overview = dashboard.overview.add(Hatching())
        self._shown = False

    @cached_property
    def _hatching(self) -> Hatching:  # like the next two, made once there is a lane
        return self._dashboard.waveform.lanes[0].add(Hatching())

    @cached_property
    def labels(self) -> LabelMarks:
        return self._dashboard.waveform.lanes[0].add(LabelMarks(_MARK_PIXELS))

    @cached_property
    def calipers(self) -> Calipers:
        return Calipers(self._dashboard.waveform.lanes[0])

    def draw(self, document: Document, frame: Frame, cursor_s: float) -> None:
        analysis, theme = document.analysis, self._dashboard.theme
        self._shown = True
        for hatching in (self._hatching, self._overview):
            hatching.show_stretches(analysis.excluded_s, theme)
        if frame.beat_heights is not None:
            labels = analysis.beat_label_codes[analysis.beat_times_s.searchsorted(frame.beats_s)]
            self.labels.place(frame.beats_s, frame.beat_heights, labels, theme)
        self._hatching.show()
        self.labels.show()
        if not (self._actions.calipers.isChecked() and analysis.has_waveform and frame.curves):
            self.calipers.hide()
            return
        if not self.calipers.in_view:
            self.calipers.place(_first_legs_s(frame, cursor_s))
        values_at = partial(document.detail.values_at, next(iter(frame.curves)))
        self.calipers.show(values_at, self._dashboard.waveform.unit, theme)

    def hide(self) -> None:
        if self._shown:
            self._shown = False
            for item in (self._hatching, self.labels, self.calipers):
                item.hide()


def _first_legs_s(frame: Frame, cursor_s: float) -> tuple[float, float]:
    """On the beats beside the cursor, or else at the thirds of the view."""
    beats_s: Floats = frame.beats_s
    if len(beats_s) < 2:
        third_s = (frame.end_s - frame.start_s) / 3
        return frame.start_s + third_s, frame.end_s - third_s
    after = int(np.clip(beats_s.searchsorted(cursor_s, "right"), 1, len(beats_s) - 1))
    return float(beats_s[after - 1]), float(beats_s[after])
