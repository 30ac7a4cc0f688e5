"""The waveform with its beats, alone or with every stage of the method below it."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from monitor.dsp.findings import Codes
from monitor.gui.ink import Dots, Ink
from monitor.gui.plots import Gestures, Overlay, Plot
from monitor.gui.theme import LIGHT, Theme
from monitor.gui.widgets import column
from monitor.live.frame import Frame
from monitor.live.traces import Curve
from monitor.recording import Marker

_MOST_DOTS = 150  # with fewer samples than this in view, each is drawn as a dot
_MOST_BEAT_MARKS = 400


class Lane(Plot):
    """One trace, with an optional level drawn over it."""

    def __init__(self) -> None:
        super().__init__()
        self.ink = self.add(Ink())
        self.overlay = Overlay(self)
        self.dots = self.add(Dots(6))
        self.beats = self.add(Dots(9))
        self._name = pg.TextItem()
        self._name.setZValue(1000)
        self._name.setParentItem(self.gestures)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.overlay.set_theme(theme)
        self.ink.set_colours(theme.card, [(theme.trace, 2), (theme.caution, 1.2)])
        self.dots.set_colour(theme.trace)
        self.beats.set_colour(theme.alarm)
        self._name.setColor(theme.text)
        self._name.fill = pg.mkBrush(theme.card)

    def set_name(self, name: str) -> None:
        self._name.setText(name)
        self._name.setVisible(bool(name))

    def draw(self, frame: Frame, curves: Sequence[Curve], shift_s: float, marks: bool) -> None:
        line = curves[0]
        self.show_range(xRange=(round(frame.start_s - shift_s, 6), round(frame.end_s - shift_s, 6)))
        self.fit_values(np.concatenate([curve.values for curve in curves]), steady=True)
        self.ink.show_curves(curves, frame.start_s)
        dotted = "raw" in frame.curves and len(line.values) < _MOST_DOTS and not shift_s
        self.dots.setVisible(dotted)
        if dotted:
            self.dots.place(line.times_s, line.values)
        beats_s = frame.beats_s if marks and len(frame.beats_s) <= _MOST_BEAT_MARKS else np.empty(0)
        self.beats.place(beats_s - shift_s, line.at(beats_s))


class Waveform(QWidget):
    """Lanes on one time axis."""

    lane_added = Signal(Gestures)

    def __init__(self) -> None:
        super().__init__()
        self._layout = column()
        self._layout.setSpacing(0)
        self.setLayout(self._layout)
        self._theme = LIGHT
        self._groups: list[list[str]] = []
        self.lanes: list[Lane] = []
        self.frame: Frame | None = None

    @property
    def points(self) -> int:
        """How many points a curve needs at this width."""
        return max(200, self.width())

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for lane in self.lanes:
            lane.set_theme(theme)

    def draw(
        self, frame: Frame, stages: bool, markers: Sequence[Marker], shift_s: float = 0.0
    ) -> None:
        """`shift_s` is taken off every time: a live view keeps its axis still and scrolls."""
        self.frame = frame
        groups = _stage_groups(list(frame.curves)) if stages else [list(frame.curves)]
        self._arrange([group for group in groups if group], stages)
        for index, (lane, names) in enumerate(zip(self.lanes, self._groups, strict=False)):
            lane.draw(frame, [frame.curves[name] for name in names], shift_s, marks=index == 0)
            lane.overlay.show_markers(markers if index == 0 else (), shift_s)

    def show_review_marks(
        self, quality: Codes, cursor_s: float | None, selection_s: tuple[float, float] | None
    ) -> None:
        for lane in self.lanes[: len(self._groups)]:
            lane.overlay.show_quality(quality)
            lane.overlay.show_pointer(cursor_s, selection_s)

    def hide_review_marks(self) -> None:
        for lane in self.lanes:
            lane.overlay.hide()

    def _arrange(self, groups: list[list[str]], named: bool) -> None:
        if groups == self._groups:
            return
        self._groups = groups
        while len(self.lanes) < len(groups):
            lane = Lane()
            lane.set_theme(self._theme)
            self.lanes.append(lane)
            self._layout.addWidget(lane)
            self.lane_added.emit(lane.gestures)
        for index, lane in enumerate(self.lanes):
            last = index == len(groups) - 1
            lane.setVisible(index < len(groups))
            lane.showAxis("bottom", last)
            self._layout.setStretch(index, 13 if last else 10)
            if index < len(groups):
                lane.set_name(" and ".join(groups[index]) if named and len(groups) > 1 else "")


def _stage_groups(names: list[str]) -> list[list[str]]:
    """A level shares the lane of the stage that it is compared with."""
    groups: list[list[str]] = []
    for name in names:
        if groups and len(groups[-1]) == 1 and name.endswith(("threshold", "envelope")):
            groups[-1].append(name)
        else:
            groups.append([name])
    return groups
