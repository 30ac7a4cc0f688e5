"""Two legs to drag along the waveform, with the time and the height between them."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg

from monitor.gui.plots.base import Plot
from monitor.gui.theme import Theme
from monitor.model.block import Floats

_HEART_S = (0.2, 3.0)  # a length that could be a beat interval is given as a rate too


class Calipers:
    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self.legs = [plot.add(pg.InfiniteLine(movable=True)) for _ in range(2)]
        self.reading = plot.add(pg.TextItem(anchor=(0.5, 1)))
        self._values_at: Callable[[Floats], Floats] = np.zeros_like
        self._unit = ""
        for item in (*self.legs, self.reading):
            item.setZValue(20)
        for leg in self.legs:
            leg.addMarker("v", 0.98, 9)
            leg.sigPositionChanged.connect(self._read)
        self.hide()

    @property
    def times_s(self) -> Floats:
        return np.sort([leg.value() for leg in self.legs])

    @property
    def in_view(self) -> bool:
        start_s, end_s = self._plot.gestures.viewRange()[0]
        return self.reading.isVisible() and any(start_s <= at_s <= end_s for at_s in self.times_s)

    def hide(self) -> None:
        for item in (*self.legs, self.reading):
            item.hide()

    def place(self, times_s: tuple[float, float]) -> None:
        for leg, time_s in zip(self.legs, times_s, strict=True):
            leg.setValue(time_s)

    def show(self, values_at: Callable[[Floats], Floats], unit: str, theme: Theme) -> None:
        self._values_at, self._unit = values_at, unit
        for leg in self.legs:
            leg.setPen(theme.accent, width=2)
            leg.setHoverPen(theme.text, width=3)
            leg.show()
        self.reading.setColor(theme.card)
        self.reading.fill = pg.mkBrush(theme.accent)
        self.reading.show()
        self._read()

    def _read(self) -> None:
        times_s = self.times_s
        length_s, rise = np.diff(times_s).item(), np.diff(self._values_at(times_s)).item()
        parts = [f"{1000 * length_s:.0f} ms"]
        if _HEART_S[0] <= length_s <= _HEART_S[1]:
            parts.append(f"{60 / length_s:.1f} a minute")
        if np.isfinite(rise):
            height = np.format_float_positional(rise, 3, fractional=False, trim="-", sign=True)
            parts.append(f"{height} {self._unit}".strip())
        (start_s, end_s), (bottom, _) = self._plot.gestures.viewRange()
        self.reading.setText("  ·  ".join(parts))
        middle_s = times_s.clip(start_s, end_s).mean()
        self.reading.setAnchor(((middle_s - start_s) / (end_s - start_s), 1))  # never off the plot
        self.reading.setPos(middle_s, bottom)
