"""Draws curves and dots in pixels, far more cheaply than pyqtgraph's own items."""

from collections.abc import Sequence
from functools import cache
from math import isfinite

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from monitor.gui.theme import LIGHT, Theme
from monitor.live.traces import Curve

Scale = tuple[float, float, float, float]  # factor and offset from x to pixels, then from y

BEAT_PIXELS = 9
_ANTIALIASING = QPainter.RenderHint.Antialiasing
_MOST_INK_PIXELS = 25_000  # a longer line is too slow to draw wide and smooth


@cache
def round_pen(colour: str, width: float) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)


def paint_curves(
    painter: QPainter, curves: Sequence[Curve], to_pixels: Scale, theme: Theme
) -> None:
    """A trace and, behind it, its level."""
    x_scale, x_shift, y_scale, y_shift = to_pixels
    styles = ((theme.trace, 2.0), (theme.caution, 1.2))
    for curve, (colour, width) in reversed([*zip(curves, styles, strict=False)]):
        # Plain floats: a live frame has a dozen points, too few for numpy to pay.
        x = [time_s * x_scale + x_shift for time_s in curve.times_s.tolist()]
        y = [value * y_scale + y_shift for value in curve.values.tolist()]
        ends = [end for end in zip(x, y, x[1:], y[1:], strict=False) if isfinite(end[1] + end[3])]
        light = sum([abs(end[3] - end[1]) for end in ends]) < _MOST_INK_PIXELS
        painter.setRenderHint(_ANTIALIASING, light)
        painter.setPen(round_pen(colour, width if light else 0))
        # Separate segments: Qt strokes a long, wide path very slowly.
        painter.drawLines([QLineF(*end) for end in ends])


def paint_dots(painter: QPainter, points: list[QPointF], to_pixels: Scale, pen: QPen) -> None:
    x_scale, x_shift, y_scale, y_shift = to_pixels
    painter.setRenderHint(_ANTIALIASING)
    painter.setPen(pen)
    painter.drawPoints(QTransform(x_scale, 0, 0, y_scale, x_shift, y_shift).map(QPolygonF(points)))


def finite_points(x: ArrayLike, y: ArrayLike) -> list[QPointF]:
    pairs = np.column_stack([x, y])
    return [QPointF(*pair) for pair in pairs[np.isfinite(pairs).all(axis=1)].tolist()]


class ViewItem(pg.GraphicsObject):
    """An item that covers its view."""

    def __init__(self) -> None:
        super().__init__()
        self._area = QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()
        view = self.getViewBox()
        self._area = view.viewRect() if isinstance(view, pg.ViewBox) else QRectF()

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_: object) -> None:
        view = painter.transform()
        painter.resetTransform()
        self.paint_pixels(painter, (view.m11(), view.dx(), view.m22(), view.dy()))

    def paint_pixels(self, painter: QPainter, to_pixels: Scale) -> None:
        raise NotImplementedError


class Lines(ViewItem):
    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self._curves: Sequence[Curve] = ()

    def show_curves(self, curves: Sequence[Curve]) -> None:
        self._curves = curves
        self.update()

    def paint_pixels(self, painter: QPainter, to_pixels: Scale) -> None:
        paint_curves(painter, self._curves, to_pixels, self.theme)


class Dots(ViewItem):
    def __init__(self, size: float) -> None:
        super().__init__()
        self._pen = QPen(round_pen("black", size))
        self.points: list[QPointF] = []

    def set_colour(self, colour: str | QColor) -> None:
        self._pen.setColor(QColor(colour))
        self.update()

    def set_size(self, pixels: float) -> None:
        self._pen.setWidthF(pixels)

    def place(self, x: ArrayLike, y: ArrayLike) -> None:
        self.points = finite_points(x, y)
        self.update()

    def paint_pixels(self, painter: QPainter, to_pixels: Scale) -> None:
        paint_dots(painter, self.points, to_pixels, self._pen)
