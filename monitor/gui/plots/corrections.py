"""What a review draws over a plot: excluded stretches, and the beats that are not normal."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from monitor.gui.plots.ink import Scale, ViewItem, finite_points
from monitor.gui.theme import LIGHT, Theme, tinted
from monitor.model.block import Floats
from monitor.model.verdicts import Codes, Label

LEGEND = "\N{WHITE DIAMOND} ectopic  \N{WHITE SQUARE} doubtful"
_MOST_MARKS = 1000  # of each label


class Hatching(ViewItem):
    def __init__(self) -> None:
        super().__init__()
        self._theme, self._stretches_s = LIGHT, np.empty((0, 2))

    def show_stretches(self, stretches_s: Floats, theme: Theme) -> None:
        if theme != self._theme or not np.array_equal(stretches_s, self._stretches_s):
            self._stretches_s, self._theme = stretches_s, theme
            self.update()

    def paint_pixels(self, painter: QPainter, to_pixels: Scale) -> None:
        x_scale, x_shift, _, _ = to_pixels
        area = QRectF(painter.viewport())
        brush = QBrush(tinted(self._theme.muted, 130), Qt.BrushStyle.BDiagPattern)
        for left, right in (self._stretches_s * x_scale + x_shift).tolist():
            stretch = QRectF(left, area.top(), max(right - left, 2), area.height())
            painter.fillRect(stretch.intersected(area), brush)


class LabelMarks(ViewItem):
    """A diamond on each ectopic beat and a square on each doubtful one."""

    def __init__(self, reach_pixels: float) -> None:
        super().__init__()
        self.setZValue(5)
        self._reach, self._theme = reach_pixels, LIGHT
        self.points: dict[Label, list[QPointF]] = {}

    def place(self, x: Floats, y: Floats, labels: Codes, theme: Theme) -> None:
        self._theme = theme
        for label in (Label.DOUBTFUL, Label.ECTOPIC):
            rows = np.flatnonzero(labels == label)
            rows = rows[:: 1 + len(rows) // _MOST_MARKS]
            self.points[label] = finite_points(x[rows], y[rows])
        self.update()

    def paint_pixels(self, painter: QPainter, to_pixels: Scale) -> None:
        x_scale, x_shift, y_scale, y_shift = to_pixels
        far, near = self._reach, 0.7 * self._reach
        looks = {
            Label.ECTOPIC: (self._theme.caution, [(-far, 0), (0, far), (far, 0), (0, -far)]),
            Label.DOUBTFUL: (
                self._theme.muted,
                [(-near, -near), (-near, near), (near, near), (near, -near)],
            ),
        }
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for label, points in self.points.items():
            colour, corners = looks[label]
            outline = QPolygonF([QPointF(*corner) for corner in corners])
            painter.setPen(QPen(QColor(colour), self._reach / 5))
            for point in points:
                x, y = point.x() * x_scale + x_shift, point.y() * y_scale + y_shift
                painter.drawPolygon(outline.translated(x, y))
