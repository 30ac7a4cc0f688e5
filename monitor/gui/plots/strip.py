"""The running waveform. It is drawn once on a canvas, and a frame paints only what is new.

Qt's own scrolling is not used: at 125% or 150% scaling it refuses most steps and repaints all.
"""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from monitor.gui.plots.ink import BEAT_PIXELS, paint_curves, paint_dots, round_pen
from monitor.gui.plots.marker_labels import BACKING_OPACITY, INSET_PIXELS, rows_for, shortened
from monitor.gui.plots.paper import Paper
from monitor.gui.theme import LIGHT, Theme, tinted
from monitor.live.traces import Curve
from monitor.model.recording import Marker

_DOT_REACH_PIXELS = BEAT_PIXELS / 2 + 1  # how far from its place a dot shows
_LINE_REACH_PIXELS = 3  # and a new point, with the pen's width and the point before it
_CANVAS_WIDTHS = 3  # when the view reaches the canvas's end, it is painted anew at the start


class Strip(QWidget):
    """Lies over a plot's data area, so that a frame repaints nothing of the plot."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._theme, self._background, self.name = LIGHT, QColor(LIGHT.card), ""
        self.paper: Paper | None = None
        self.beats: list[tuple[float, float]] = []  # time and height
        self._curves: Sequence[Curve] = ()
        self._markers: tuple[Marker, ...] = ()
        self._names: list[tuple[float, str, int, int | None]] = []  # time, text, pixels, row
        self._length_s, self._range, self._end_s = 1.0, (0.0, 1.0), 0.0
        self._picture: object = None  # all that must stay the same for the canvas to be kept
        self._canvas = QImage()
        self._fitted: object = None  # the size and scaling that the canvas was made for
        self._origin = 0  # the canvas's left edge, in device pixels from the stream's start
        self._changed_s = -math.inf  # from here on, the canvas may be out of date
        self._complete_s = -math.inf  # up to here, every curve is known
        self._ahead = False  # of the last frame, so that the streams have to be asked

    def set_theme(self, theme: Theme) -> None:
        self._theme, self._background = theme, QColor(theme.card)
        self.paint_afresh()

    def paint_afresh(self) -> None:
        self._changed_s = -math.inf
        self.update()

    def show_frame(
        self,
        curves: Sequence[Curve],
        beats: list[tuple[float, float]],
        markers: Sequence[Marker],
        span_s: tuple[float, float],
        value_range: tuple[float, float],
    ) -> None:
        self._length_s, self._range = round(span_s[1] - span_s[0], 5), value_range
        reach_s = _DOT_REACH_PIXELS * self._length_s / max(self.width(), 1)
        for time_s, _ in set(beats).symmetric_difference(self.beats):
            if time_s >= span_s[0]:
                self._changed_s = min(self._changed_s, time_s - reach_s)
        self._curves, self.beats, self._markers = curves, beats, tuple(markers)
        streams = [curve.stream or object() for curve in curves]
        picture = (streams, self._length_s, value_range, self._markers, self.paper)
        if picture != self._picture or span_s[1] < self._end_s:
            self._picture, self._changed_s = picture, -math.inf
        self.scroll_to(span_s[1])
        self._ahead = False

    def scroll_to(self, end_s: float) -> None:
        """Go on with the last frame's streams, which is far less work than a new frame."""
        self._end_s, self._ahead = end_s, True
        # Noted now: by the time of painting, a stream can have more than its frame holds.
        ends_s = [curve.stream.end_s for curve in self._curves if curve.stream]
        self._complete_s = min([end_s, *ends_s]) if ends_s else -math.inf
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio, size = self.devicePixelRatioF(), self.size()
        width, height = math.ceil(size.width() * ratio) + 1, math.ceil(size.height() * ratio) + 1
        if self._fitted != (size, ratio):
            self._canvas = QImage(_CANVAS_WIDTHS * width, height, QImage.Format.Format_RGB32)
            self._fitted, self._changed_s = (size, ratio), -math.inf
        per_s = size.width() * ratio / self._length_s
        left = round((self._end_s - self._length_s) * per_s)
        if self._changed_s == -math.inf or left + width > self._origin + self._canvas.width():
            self._origin, self._changed_s = left, -math.inf
            self._place_names()
        first = int(max(left, self._changed_s * per_s - _LINE_REACH_PIXELS * ratio))
        with QPainter(self._canvas) as painter:  # one left open by a failure would crash Qt
            painter.setClipRect(first - self._origin, 0, left + width - first, height)
            painter.scale(ratio, ratio)
            self._paint_span(painter, (first / per_s, (left + width) / per_s), ratio)
        self._changed_s = self._complete_s
        with QPainter(self) as painter:
            painter.scale(1 / ratio, 1 / ratio)  # pixel for pixel, which is a plain copy
            painter.drawImage(0, 0, self._canvas, left - self._origin, 0, width, height)
            if self.name:
                painter.resetTransform()
                self._paint_name(painter)

    def _paint_span(self, painter: QPainter, span_s: tuple[float, float], ratio: float) -> None:
        theme, height, per_s = self._theme, self.height(), self.width() / self._length_s
        bottom, top = self._range
        per_unit, shift = height / (top - bottom), -self._origin / ratio
        to_pixels = (per_s, shift, -per_unit, top * per_unit)
        reach_s = _DOT_REACH_PIXELS / per_s
        start_s, end_s = span_s[0] - reach_s, span_s[1] + reach_s
        area = QRectF(start_s * per_s + shift, 0, (end_s - start_s) * per_s, height + 2)
        painter.fillRect(area, self._background)
        if self.paper is not None:
            self.paper.paint(painter, area, to_pixels, theme)
        curves = [
            curve.stream.curve(start_s, end_s, curve.group)
            if self._ahead and curve.stream
            else curve.around((start_s, end_s))
            for curve in self._curves
        ]
        paint_curves(painter, curves, to_pixels, theme)
        if self.beats and self.beats[-1][0] > start_s:
            points = [QPointF(*beat) for beat in self.beats]
            paint_dots(painter, points, to_pixels, round_pen(theme.alarm, BEAT_PIXELS))
        names = [
            (round(time_s * per_s + shift) + 0.5, text, pixels, row)
            for time_s, text, pixels, row in self._names
            if start_s - pixels / per_s < time_s < end_s
        ]
        if names:
            self._paint_markers(painter, names)

    def _paint_markers(
        self, painter: QPainter, names: list[tuple[float, str, int, int | None]]
    ) -> None:
        line_pixels = self.fontMetrics().height()
        painter.setFont(self.font())
        painter.setPen(QPen(QColor(self._theme.accent), 1, Qt.PenStyle.DashLine))
        painter.drawLines([QLineF(x, 0, x, self.height()) for x, *_ in names])
        for x, text, pixels, row in names:
            if row is not None:
                box = QRectF(x + 1, row * line_pixels, pixels - 2, line_pixels)
                painter.fillRect(box, tinted(self._theme.card, BACKING_OPACITY))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _place_names(self) -> None:
        metrics, per_s = self.fontMetrics(), self.width() / self._length_s
        reach_s = (_CANVAS_WIDTHS + 1) * self._length_s
        names = [
            (marker.time_s, *shortened(marker.text, metrics))
            for marker in self._markers
            if abs(marker.time_s - self._end_s) < reach_s
        ]
        spans = [(time_s * per_s, time_s * per_s + pixels) for time_s, _, pixels in names]
        rows = rows_for(spans, self.height() // metrics.height())
        self._names = [(*name, row) for name, row in zip(names, rows, strict=True)]

    def _paint_name(self, painter: QPainter) -> None:
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance(self.name) + 2 * INSET_PIXELS
        painter.fillRect(QRect(0, 0, width, metrics.height() + 2), self._background)
        painter.setPen(QColor(self._theme.text))
        painter.drawText(INSET_PIXELS, metrics.ascent() + 1, self.name)
