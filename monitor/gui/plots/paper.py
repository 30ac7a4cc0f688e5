"""The grid of ECG paper: 0.04 s and 0.1 mV to a small box, five small boxes to a large one."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter, QPen

from monitor.gui.plots.ink import Scale, ViewItem
from monitor.gui.theme import LIGHT, Theme, tinted

_UNITS_PER_MV = {
    "mV": 1.0,
    "uV": 1e3,
    "\N{MICRO SIGN}V": 1e3,
    "\N{GREEK SMALL LETTER MU}V": 1e3,
    "V": 1e-3,
}
_LARGE_S, _LARGE_MV = 0.2, 0.5
_RULINGS = ((1 / 5, 20), (1, 55))  # share of a large box, opacity
_CLOSEST_PIXELS = 4  # closer lines would be a tint


@dataclass(frozen=True)
class Paper:
    """Only a stated voltage gets level lines: on converter counts they would fake a calibration."""

    unit: str

    def _large_box(self) -> tuple[float, float]:
        return _LARGE_S, _LARGE_MV * _UNITS_PER_MV.get(self.unit, 0.0)

    def legend(self, pixels_per_s: float, pixels_per_unit: float) -> str:
        """What the lines that fit at this scale stand for."""
        width_s, height = self._large_box()
        if width_s * pixels_per_s < _CLOSEST_PIXELS:
            return ""
        if height * pixels_per_unit >= _CLOSEST_PIXELS:
            return f"large box {_LARGE_S:g} s by {_LARGE_MV:g} mV"
        return f"heavy lines every {_LARGE_S:g} s" + ("" if height else "; height not calibrated")

    def paint(self, painter: QPainter, area: QRectF, to_pixels: Scale, theme: Theme) -> None:
        x_scale, x_shift, y_scale, y_shift = to_pixels
        width_s, height = self._large_box()
        if width_s * x_scale < _CLOSEST_PIXELS:
            return
        left, top, right, bottom = area.left(), area.top(), area.right(), area.bottom()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for share, opacity in _RULINGS:
            xs = _ruled(left, right, x_shift, share * width_s * x_scale)
            ys = _ruled(top, bottom, y_shift, share * height * abs(y_scale))
            painter.setPen(QPen(tinted(theme.alarm, opacity), 0))
            painter.drawLines(
                [QLineF(x, top, x, bottom) for x in xs] + [QLineF(left, y, right, y) for y in ys]
            )


def _ruled(low: float, high: float, zero: float, step: float) -> list[float]:
    if step < _CLOSEST_PIXELS:
        return []
    first, last = math.ceil((low - zero) / step), math.floor((high - zero) / step)
    return [zero + index * step for index in range(first, last + 1)]


class PaperItem(ViewItem):
    """The paper behind a plot that stands still."""

    def __init__(self) -> None:
        super().__init__()
        self.setZValue(-10)
        self.theme = LIGHT
        self.paper: Paper | None = None

    def paint_pixels(self, painter: QPainter, to_pixels: Scale) -> None:
        if self.paper is not None:
            x_scale, x_shift, y_scale, y_shift = to_pixels
            view = self.boundingRect()
            area = QRectF(
                view.left() * x_scale + x_shift,
                view.top() * y_scale + y_shift,
                view.width() * x_scale,
                view.height() * y_scale,
            )
            self.paper.paint(painter, area.normalized(), to_pixels, self.theme)
