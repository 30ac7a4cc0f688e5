"""HRV figures beside the tachogram and the Poincaré plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from monitor.gui.plots.base import Plot, tinted
from monitor.gui.plots.ink import Dots
from monitor.gui.theme import Theme
from monitor.gui.widgets import Label, column, row

if TYPE_CHECKING:
    from monitor.review.document import SpanSummary

_MOST_POINTS = 3000
_FIRST_ROWS = 6


class HrvPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        # Two columns of names and values, so that the figures fit a laptop's screen.
        self.figures = [Label(tone=tone, scale=0.9) for tone in ("muted", "text") * 2]
        for index, label in enumerate(self.figures):
            side = Qt.AlignmentFlag.AlignRight if index % 2 else Qt.AlignmentFlag.AlignLeft
            label.setAlignment(Qt.AlignmentFlag.AlignTop | side)
        self._tachogram, self._poincare = Plot(), Plot(timed=False)
        self._intervals = self._tachogram.add(pg.PlotCurveItem())
        self._pairs = self._poincare.add(Dots(4))
        self._identity = self._poincare.add(pg.InfiniteLine(angle=45))
        tachogram = column(Label("Tachogram, ms", "muted", 0.9), self._tachogram)
        poincare = column(Label("Poincaré plot, ms", "muted", 0.9), self._poincare)
        for values in self.figures[1::2]:
            values.setContentsMargins(0, 0, 12, 0)
        self.setLayout(row(*self.figures, (tachogram, 3), (poincare, 2)))
        self.setContentsMargins(0, 4, 0, 0)

    def set_theme(self, theme: Theme) -> None:
        self._tachogram.set_theme(theme)
        self._poincare.set_theme(theme)
        self._intervals.setPen(theme.trace)
        self._pairs.set_colour(tinted(theme.trace, 150))
        self._identity.setPen(theme.border)

    def draw(self, summary: SpanSummary, span_s: tuple[float, float]) -> None:
        from monitor.dsp.rhythm.hrv import describe_hrv, poincare_pairs_ms
        from monitor.live.traces import thin
        from monitor.model.curves import Trace

        rows = describe_hrv(summary.hrv) if summary.hrv else [("Too few good beats", "")]
        for index, label in enumerate(self.figures):
            half = rows[_FIRST_ROWS:] if index >= 2 else rows[:_FIRST_ROWS]
            label.setText("\n".join(cells[index % 2] for cells in half))
        intervals_ms = np.where(summary.usable, 1000 * np.diff(summary.beat_times_s), np.nan)
        by_beat = thin(Trace(0, 1, intervals_ms), 0, len(intervals_ms), _MOST_POINTS)
        times_s = summary.beat_times_s[1:][
            np.minimum(by_beat.times_s, len(intervals_ms) - 1).astype(int)
        ]
        self._intervals.setData(times_s, by_beat.values, connect="finite")
        self._tachogram.show_range(xRange=span_s)
        self._tachogram.fit_values(intervals_ms)
        before_ms, after_ms = poincare_pairs_ms(summary.beat_times_s, summary.usable)
        step = 1 + len(before_ms) // _MOST_POINTS
        self._pairs.place(before_ms[::step], after_ms[::step])
        self._poincare.fit_values(intervals_ms)
        self._poincare.show_range(xRange=tuple(self._poincare.gestures.viewRange()[1]))
