"""The live trace as a strip chart: it scrolls what is on the screen and paints only what is new."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from monitor.gui.plots.ink import BEAT_PIXELS, finite_points, paint_curves, paint_dots, round_pen
from monitor.gui.theme import LIGHT, Theme
from monitor.live.traces import Curve
from monitor.model.block import Floats
from monitor.model.recording import Marker

_REACH_PIXELS = BEAT_PIXELS  # how far a change can show from where it is: a dot, a wide pen
_TEXT_INSET = 4


class Strip(QWidget):
    """Lies over a plot's data area, so that a frame repaints nothing of the plot."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._theme, self._paper, self.name = LIGHT, QColor(), ""
        self.beats_s: Floats = np.empty(0)
        self._curves: Sequence[Curve] = ()
        self._markers: Sequence[Marker] = ()
        self._length_s, self._range = 1.0, (0.0, 1.0)
        self._picture: object = None  # all that must stay the same for the screen to be kept
        self._left = 0  # in pixels from the stream's start
        self._changed_s = -np.inf  # from here on, the screen may be out of date
        self._ahead = False  # of the last frame, so that the streams have to be asked

    def set_theme(self, theme: Theme) -> None:
        self._theme, self._paper = theme, QColor(theme.card)
        self.update()

    def show_frame(
        self,
        curves: Sequence[Curve],
        beats_s: Floats,
        markers: Sequence[Marker],
        span_s: tuple[float, float],
        value_range: tuple[float, float],
    ) -> None:
        latest_s = self.beats_s[-1] if len(self.beats_s) else -np.inf
        self._changed_s = min([self._changed_s, *beats_s[beats_s > latest_s].tolist()])
        self._curves, self.beats_s, self._markers = curves, beats_s, markers
        self._length_s, self._range = round(span_s[1] - span_s[0], 5), value_range
        streams = [curve.stream or object() for curve in curves]
        picture = (streams, self._length_s, value_range, len(markers), self.size())
        if picture != self._picture:
            self._picture, self._changed_s = picture, -np.inf
        self.scroll_to(span_s[1])
        self._ahead = False

    def scroll_to(self, end_s: float) -> None:
        """Go on with the last frame's streams, which is far less work than a new frame."""
        width = self.width()
        scale = width / self._length_s
        before, self._left = self._left, round(end_s * scale) - width
        moved = self._left - before
        first = int(max(0, self._changed_s * scale - self._left - _REACH_PIXELS))
        if first and 0 <= moved < width:
            self.scroll(-moved, 0)
            self.update(first, 0, width - first, self.height())
            if self.name:
                self.update(0, 0, *self._name_size())
        else:
            self.update()
        ends_s = [curve.stream.end_s for curve in self._curves if curve.stream]
        self._changed_s, self._ahead = min(ends_s, default=-np.inf), True

    def _name_size(self) -> tuple[int, int]:
        metrics = self.fontMetrics()
        return metrics.horizontalAdvance(self.name) + 2 * _TEXT_INSET, metrics.height() + 2

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:  # one left open by a failure would crash Qt
            self._paint(painter, event.rect())

    def _paint(self, painter: QPainter, area: QRect) -> None:
        theme, scale = self._theme, self.width() / self._length_s
        bottom, top = self._range
        per_unit = self.height() / (top - bottom)
        to_pixels = (scale, -self._left, -per_unit, top * per_unit)
        painter.fillRect(area, self._paper)
        span_s = (
            (self._left + area.left() - _REACH_PIXELS) / scale,
            (self._left + area.right() + _REACH_PIXELS) / scale,
        )
        curves = [
            curve.stream.curve(*span_s, curve.group)
            if self._ahead and curve.stream
            else curve.around(span_s)
            for curve in self._curves
        ]
        paint_curves(painter, curves, to_pixels, theme)
        if len(self.beats_s) and self.beats_s[-1] > span_s[0]:
            points = finite_points(self.beats_s, self._curves[0].peaks_at(self.beats_s))
            paint_dots(painter, points, to_pixels, round_pen(theme.alarm, BEAT_PIXELS))
        for marker in self._markers:
            if marker.time_s > span_s[0] - self._length_s:  # its text may still show
                x = round(marker.time_s * scale) - self._left + 0.5
                painter.setPen(QPen(QColor(theme.accent), 1, Qt.PenStyle.DashLine))
                painter.drawLine(QLineF(x, 0, x, self.height()))
                painter.drawText(QPointF(x + _TEXT_INSET, self.fontMetrics().height()), marker.text)
        if self.name:
            painter.fillRect(0, 0, *self._name_size(), self._paper)
            painter.setPen(QColor(theme.text))
            painter.drawText(_TEXT_INSET, self.fontMetrics().ascent() + 1, self.name)
