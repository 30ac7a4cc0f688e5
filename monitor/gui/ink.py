"""Plot items that are cheap to draw 30 times a second."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QPolygonF

from monitor.live.traces import Curve

_REDRAWN_PIXELS = 6  # at a curve's old end: its last points may have moved, and the pen is wide
_MOST_INK = 40  # line length over picture width, beyond which a wide, smooth pen is too slow


class ViewItem(pg.GraphicsObject):
    """An item that covers its view, and paints in pixels."""

    def __init__(self) -> None:
        super().__init__()
        self._area = QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()
        view = self.getViewBox()
        self._area = view.viewRect() if isinstance(view, pg.ViewBox) else QRectF()

    def boundingRect(self) -> QRectF:
        return self._area


class Ink(ViewItem):
    """Curves in a picture that scrolls, so that a live frame paints only what is new."""

    def __init__(self) -> None:
        super().__init__()
        self._paper = QColor()
        self._pens: Sequence[tuple[str, float]] = ()
        self._curves: Sequence[Curve] = ()
        self._start_s = 0.0
        self._picture = QPixmap()
        self._drawn: object = None  # all that must be the same for the picture to be kept
        self._left_pixel = 0
        self._ends_s: list[float] = []

    def set_colours(self, paper: str, pens: Sequence[tuple[str, float]]) -> None:
        """One (colour, width) for each curve."""
        self._paper, self._pens, self._drawn = QColor(paper), pens, None
        self.update()

    def show_curves(self, curves: Sequence[Curve], start_s: float) -> None:
        """`start_s` is the curves' time at the view's left edge."""
        self._curves, self._start_s = curves, start_s
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        area = painter.transform().mapRect(self._area)
        ratio = painter.device().devicePixelRatioF()
        width, height = round(area.width() * ratio), round(area.height() * ratio)
        if self._curves and width > 0 and height > 0:
            self._bring_up_to_date(width, height, ratio)
            painter.resetTransform()
            corner = QPointF(round(area.left() * ratio), round(area.top() * ratio))
            painter.scale(1 / ratio, 1 / ratio)
            painter.drawPixmap(corner, self._picture)

    def _bring_up_to_date(self, width: int, height: int, ratio: float) -> None:
        span_s = round(self._area.width(), 5)
        pixels_per_s = width / span_s
        left_pixel = round(self._start_s * pixels_per_s)
        streams = [curve.stream or object() for curve in self._curves]
        drawn = (streams, width, height, span_s, self._area.top(), self._area.bottom())
        moved, first = left_pixel - self._left_pixel, 0
        if drawn == self._drawn and 0 <= moved < width:
            self._picture.scroll(-moved, 0, self._picture.rect())
            old_end = min(min(self._ends_s) * pixels_per_s - left_pixel, width - moved)
            first = math.floor(max(0, old_end - _REDRAWN_PIXELS * ratio))
        elif (self._picture.width(), self._picture.height()) != (width, height):
            self._picture = QPixmap(width, height)
        self._drawn, self._left_pixel = drawn, left_pixel
        self._ends_s = [curve.end_s for curve in self._curves]

        painter = QPainter(self._picture)
        painter.setClipRect(first, 0, width - first, height)
        painter.fillRect(first, 0, width - first, height, self._paper)
        from_s = (left_pixel + first - _REDRAWN_PIXELS * ratio) / pixels_per_s
        for curve, (colour, pen_width) in reversed([*zip(self._curves, self._pens, strict=False)]):
            start = max(0, int(curve.times_s.searchsorted(from_s)) - 1)
            x = curve.times_s[start:] * pixels_per_s - left_pixel
            y = (self._area.bottom() - curve.values[start:]) * (height / self._area.height())
            segments = np.column_stack([x[:-1], y[:-1], x[1:], y[1:]])
            segments = segments[np.isfinite(segments).all(axis=1)]
            light = np.abs(segments[:, 3] - segments[:, 1]).sum() < _MOST_INK * width
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, bool(light))
            pen = QPen(QColor(colour), pen_width * ratio if light else 1)
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            # Separate segments: Qt strokes a long, wide path very slowly.
            painter.drawLines([QLineF(*segment) for segment in segments.tolist()])
        painter.end()


class Dots(ViewItem):
    """Round marks of one colour; far cheaper to move than a ScatterPlotItem."""

    def __init__(self, size: float) -> None:
        super().__init__()
        self._pen = pg.mkPen(width=size)
        self._pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        self.points: list[QPointF] = []

    def set_colour(self, colour: str | QColor) -> None:
        self._pen.setColor(QColor(colour))
        self.update()

    def place(self, x: ArrayLike, y: ArrayLike) -> None:
        pairs = np.column_stack([x, y])
        self.points = [QPointF(*pair) for pair in pairs[np.isfinite(pairs).all(axis=1)].tolist()]
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        # In pixels: Qt draws a point as a tiny line, which a stretched view would make long.
        to_pixels = painter.transform()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(self._pen)
        painter.drawPoints(to_pixels.map(QPolygonF(self.points)))
