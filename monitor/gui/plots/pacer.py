"""A disc that swells and shrinks, to breathe along with."""

import math
import time

from PySide6.QtCore import QPointF, QRect, Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from monitor.gui.theme import LIGHT, Theme, tinted

SLOWEST_PER_MIN, FASTEST_PER_MIN = 4, 10
_FRAME_MS = 40
_SMALLEST = 0.45  # of the full radius, which leaves room for the word inside
_LARGEST_PIXELS = 120


class Pacer(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(120, 120)
        self.setAccessibleName("Breathing pacer")
        self._theme = LIGHT
        self._per_min = 6.0
        self._since_s, self._breaths_before = time.monotonic(), 0.0
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(lambda: self.update(self._square()))

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.update()

    def set_pace(self, per_min: float) -> None:
        """The breath that is under way goes on without a jump."""
        self._breaths_before, self._since_s = self.phase(), time.monotonic()
        self._per_min = per_min

    def phase(self) -> float:
        """From 0 to 1 through a breath: in for the first half, out for the second."""
        return (self._breaths_before + (time.monotonic() - self._since_s) * self._per_min / 60) % 1

    def showEvent(self, event: QShowEvent) -> None:
        self._since_s, self._breaths_before = time.monotonic(), 0.0
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def _square(self) -> QRect:
        side = min(self.width(), self.height(), 2 * _LARGEST_PIXELS)
        return QRect((self.width() - side) // 2, (self.height() - side) // 2, side, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, phase, square = self._theme, self.phase(), self._square()
        fullness = (1 - math.cos(2 * math.pi * phase)) / 2
        radius = (square.width() / 2 - 3) * (_SMALLEST + (1 - _SMALLEST) * fullness)
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme.card))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tinted(theme.accent, 90))
            painter.drawEllipse(QPointF(self.width() / 2, self.height() / 2), radius, radius)
            painter.setPen(QColor(theme.text))
            painter.drawText(square, Qt.AlignmentFlag.AlignCenter, "In" if phase < 0.5 else "Out")
