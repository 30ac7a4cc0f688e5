"""The waveform with its beats, alone or with every stage of the method below it."""

from collections.abc import Sequence
from math import isfinite

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from monitor.gui.plots.base import Gestures, Overlay, Plot
from monitor.gui.plots.ink import BEAT_PIXELS, Dots, Lines
from monitor.gui.plots.paper import Paper, PaperItem
from monitor.gui.plots.strip import Strip
from monitor.gui.theme import LIGHT, Theme
from monitor.gui.widgets import column
from monitor.live.frame import PULSE, Frame
from monitor.live.traces import Curve
from monitor.model.recording import Marker
from monitor.model.verdicts import Codes

_MOST_DOTS = 150  # with fewer samples than this in view, each is drawn as a dot
_MOST_BEAT_MARKS = 400
_SMALLEST_BEAT_PIXELS = 3  # crowded dots shrink, or they would merge and hide the trace


class Lane(Plot):
    """One trace, with an optional level drawn over it."""

    def __init__(self) -> None:
        super().__init__()
        self._paper = self.add(PaperItem())
        self._lines = self.add(Lines())
        self.overlay = Overlay(self)
        self.dots = self.add(Dots(6))
        self.beats = self.add(Dots(BEAT_PIXELS))
        self._name = pg.TextItem()
        self._name.setZValue(1000)
        self._name.setParentItem(self.gestures)
        self.strip = Strip(self.viewport())
        self.gestures.geometryChanged.connect(self._place_strip)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.overlay.set_theme(theme)
        self._lines.theme = self._paper.theme = theme
        self.strip.set_theme(theme)
        self.dots.set_colour(theme.trace)
        self.beats.set_colour(theme.alarm)
        self._name.setColor(theme.text)
        self._name.fill = pg.mkBrush(theme.card)

    def set_paper(self, paper: Paper | None) -> None:
        if paper != self._paper.paper:
            self.strip.paper = self._paper.paper = paper
            self._paper.update()

    @property
    def paper_legend(self) -> str:
        if self._paper.paper is None:
            return ""
        (start_s, end_s), (bottom, top) = self.gestures.viewRange()
        width, height = self.gestures.width(), self.gestures.height()
        return self._paper.paper.legend(width / (end_s - start_s), height / (top - bottom))

    def set_name(self, name: str) -> None:
        self.strip.name = name
        self.strip.update()
        self._name.setText(name)
        self._name.setVisible(bool(name))

    def draw(
        self,
        span_s: tuple[float, float],
        curves: Sequence[Curve],
        beats: list[tuple[float, float]],
        markers: Sequence[Marker],
        live: bool,
    ) -> None:
        length_s = round(span_s[1] - span_s[0], 6)
        self.show_range(xRange=(-length_s, 0) if live else span_s)
        self.fit_values(np.concatenate([curve.values for curve in curves]), steady=True)
        self.strip.setVisible(live)
        for still in (self._paper, self._lines, self.dots, self.beats):
            still.setVisible(not live)  # or it would show at the strip's edge
        self.gestures.origin_s = span_s[1] if live else 0.0
        if live:
            self.strip.show_frame(curves, beats, markers, span_s, self.value_range)
            return
        line = curves[0]
        self._lines.show_curves(curves)
        dotted = slice(None if len(line.values) < _MOST_DOTS and len(curves) == 1 else 0)
        self.dots.place(line.times_s[dotted], line.values[dotted])
        room = self.gestures.width() / max(len(beats), 1)
        self.beats.set_size(min(max(room, _SMALLEST_BEAT_PIXELS), BEAT_PIXELS))
        self.beats.place(*np.reshape(beats, (-1, 2)).T)
        self.overlay.show_markers(markers)

    def _place_strip(self) -> None:
        area = self.mapFromScene(self.gestures.sceneBoundingRect()).boundingRect()
        self.strip.setGeometry(area.adjusted(1, 0, -1, -3))  # clear of the axes' lines


class Waveform(QWidget):
    """Lanes on one time axis."""

    lane_added = Signal(Gestures)
    changed = Signal()  # in what it shows, or in its scale

    def __init__(self) -> None:
        super().__init__()
        self._layout = column()
        self._layout.setSpacing(0)
        self.setLayout(self._layout)
        self._theme = LIGHT
        self._groups: list[list[str]] = []
        self.in_stages = False
        self.lanes: list[Lane] = []
        self.frame: Frame | None = None
        self.unit = ""  # of the samples; empty where the source does not state one
        self.on_paper = False  # whether the first lane has the grid of ECG paper
        self.end_s = 0.0  # the latest time on the screen

    @property
    def points(self) -> int:
        """How many points a curve needs at this width."""
        return max(200, self.width())

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for lane in self.lanes:
            lane.set_theme(theme)

    def draw(self, frame: Frame, stages: bool, markers: Sequence[Marker], live: bool) -> None:
        """A live view keeps its axis still, counting back from now, and scrolls."""
        self.frame, self.end_s = frame, frame.end_s
        self._arrange(_lane_groups(list(frame.curves)), stages)
        if self.lanes:
            self.lanes[0].set_paper(Paper(self.unit) if self.on_paper and not stages else None)
        beats = []
        if len(frame.beats_s) <= _MOST_BEAT_MARKS:
            pairs = zip(frame.beats_s.tolist(), frame.beat_heights.tolist(), strict=True)
            beats = [pair for pair in pairs if isfinite(pair[1])]
        for lane, names in zip(self.lanes, self._groups, strict=False):
            curves = [frame.curves[name] for name in names]
            lane.draw((frame.start_s, frame.end_s), curves, beats, markers, live)
            beats, markers = [], ()  # on the first lane only
        self.changed.emit()

    def scroll_to(self, end_s: float) -> None:
        """Between two live frames."""
        self.end_s = end_s
        for lane in self.lanes[: len(self._groups)]:
            lane.gestures.origin_s = end_s
            lane.strip.scroll_to(end_s)

    def show_review_marks(
        self, quality: Codes, cursor_s: float | None, selection_s: tuple[float, float] | None
    ) -> None:
        for lane in self.lanes[: len(self._groups)]:
            lane.overlay.show_quality(quality)
            lane.overlay.show_pointer(cursor_s, selection_s)

    def hide_review_marks(self) -> None:
        for lane in self.lanes:
            lane.overlay.hide()

    def _arrange(self, groups: list[list[str]], stages: bool) -> None:
        if (groups, stages) == (self._groups, self.in_stages):
            return
        self._groups, self.in_stages = groups, stages
        while len(self.lanes) < len(groups):
            lane = Lane()
            lane.set_theme(self._theme)
            self.lanes.append(lane)
            self._layout.addWidget(lane)
            lane.gestures.sigResized.connect(self.changed)
            self.lane_added.emit(lane.gestures)
        for index, lane in enumerate(self.lanes):
            last = index == len(groups) - 1
            lane.setVisible(index < len(groups))
            lane.showAxis("bottom", last)
            lane.getPlotItem().setContentsMargins(0, 7, 4, 0 if last else 6)  # for the lowest label
            self._layout.setStretch(index, 13 if last else 10)
            if index < len(groups):
                everyday = "Pulse" if groups[index] == [PULSE] else "ECG"
                name = " and ".join(groups[index]) if stages else everyday
                lane.set_name(name if len(groups) > 1 else "")


def _lane_groups(names: list[str]) -> list[list[str]]:
    """A level shares the lane of the stage that it is compared with."""
    groups: list[list[str]] = []
    for name in names:
        if groups and len(groups[-1]) == 1 and name.endswith(("threshold", "envelope")):
            groups[-1].append(name)
        else:
            groups.append([name])
    return groups
