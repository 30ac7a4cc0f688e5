"""Plots of the beat intervals: the tachogram, the Poincaré plot and their spectrum."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from monitor.gui.plots.base import Overlay, Plot
from monitor.gui.plots.corrections import Hatching, LabelMarks
from monitor.gui.plots.ink import Dots
from monitor.gui.theme import LIGHT, Theme, tinted
from monitor.model.block import Floats
from monitor.model.recording import Marker
from monitor.model.results import Analysis
from monitor.model.verdicts import Label
from monitor.review.beat_series import beat_curve

_MOST_POINTS = 3000
_MARK_PIXELS = 4.5
_DENSITY_AXIS_PIXELS = 62  # its numbers run to six digits
_STRAY = 1.9  # times the usual interval: longer than the pause after an early beat
_MARK_PULL = 0.25  # among crowded points, a click means a marked one up to twice as far away


def _without_strays(lengths_ms: Floats, analysis: Analysis) -> Floats:
    """So that one long pause, which does not count, does not flatten all the rest."""
    counted_ms = 1000 * np.diff(analysis.beat_clock_s)[analysis.interval_counted]
    if not len(counted_ms):
        return lengths_ms
    return lengths_ms[lengths_ms <= max(_STRAY * np.median(counted_ms), counted_ms.max())]


class BeatPlot(Plot):
    """A point for each beat. A click picks the nearest."""

    picked = Signal(float)  # the beat's time

    def __init__(self, timed: bool) -> None:
        super().__init__(timed)
        self._theme = LIGHT
        self.marks = self.add(LabelMarks(_MARK_PIXELS))
        self._points = np.empty((0, 4))  # x, y, the beat's time, and its label
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.scene().sigMouseClicked.connect(self._pick)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._theme = theme

    def _offer(self, x: Floats, y: Floats, analysis: Analysis, beats: slice) -> None:
        """The points to mark and to pick from, once the range is set."""
        labels = analysis.beat_label_codes[beats]
        y = y.clip(*self.value_range)  # a stray point stays in sight, at the edge
        self.marks.place(x, y, labels, self._theme)
        points = np.column_stack([x, y, analysis.beat_times_s[beats], labels])
        self._points = points[np.isfinite(x + y)]

    def _pick(self, event: Any) -> None:  # noqa: ANN401 (pyqtgraph has no types)
        if event.button() == Qt.MouseButton.LeftButton and len(self._points):
            at = self.gestures.mapSceneToView(event.scenePos())
            pixels = (self._points[:, :2] - (at.x(), at.y())) / self.gestures.viewPixelSize()
            pull = np.where(self._points[:, 3] == Label.NORMAL, 1, _MARK_PULL)
            self.picked.emit(self._points[(pull * (pixels**2).sum(axis=1)).argmin(), 2])


class Tachogram(BeatPlot):
    """Each beat at the interval that it ends. The line joins those that count for HRV."""

    def __init__(self, names_markers: bool) -> None:
        super().__init__(timed=True)
        self._names_markers = names_markers
        self._hatching = self.add(Hatching())
        self.line = self.add(pg.PlotCurveItem())
        self._dots = self.add(Dots(3))
        self.overlay = Overlay(self)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.overlay.set_theme(theme)
        self.line.setPen(theme.trace)
        self._dots.set_colour(tinted(theme.trace, 170))

    def draw(self, analysis: Analysis) -> None:
        from monitor.export.facts import intervals_ms

        usable_ms = intervals_ms(analysis, analysis.interval_usable)
        times_s = analysis.beat_times_s
        curve = beat_curve(times_s, intervals_ms(analysis, analysis.interval_counted), _MOST_POINTS)
        self.line.setData(curve.times_s, curve.values, connect="finite")
        dotted = slice(None if len(times_s) <= _MOST_POINTS else 0)
        self._dots.place(times_s[dotted], usable_ms[dotted])
        self.show_range(xRange=(analysis.start_s, analysis.end_s))
        self.fit_values(_without_strays(usable_ms, analysis))
        self._offer(times_s, usable_ms, analysis, slice(None))
        self._hatching.show_stretches(analysis.excluded_s, self._theme)
        lines = [Marker(marker.time_s, "") for marker in analysis.markers]
        self.overlay.show_markers(analysis.markers if self._names_markers else lines)


class Poincare(BeatPlot):
    """Each beat at the interval before it and the one after it."""

    def __init__(self) -> None:
        super().__init__(timed=False)
        self._identity = self.add(pg.InfiniteLine(angle=45))
        self._pairs = self.add(Dots(4))
        self._ellipse = self.add(pg.PlotCurveItem(antialias=True))

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._pairs.set_colour(tinted(theme.trace, 150))
        self._identity.setPen(theme.border)
        self._ellipse.setPen(theme.alarm, width=1.5)

    def draw(self, analysis: Analysis) -> None:
        counted, hrv = analysis.interval_counted, analysis.hrv
        lengths_ms = 1000 * np.diff(analysis.beat_clock_s)
        lengths_ms[~analysis.interval_usable] = np.nan
        before_ms, after_ms = lengths_ms[:-1].copy(), lengths_ms[1:]
        paired = counted[:-1] & counted[1:]
        step = 1 + np.count_nonzero(paired) // _MOST_POINTS
        self._pairs.place(before_ms[paired][::step], after_ms[paired][::step])
        before_ms[~paired & (analysis.beat_label_codes[1:-1] == Label.NORMAL)] = np.nan
        shown_ms = np.array([before_ms, after_ms])[:, np.isfinite(before_ms + after_ms)]
        self.fit_values(_without_strays(shown_ms.ravel(), analysis))
        self.show_range(xRange=self.value_range)
        self._offer(before_ms.clip(*self.value_range), after_ms, analysis, slice(1, -1))
        self._ellipse.setData([], [])
        if hrv and hrv.mean_rr_ms and hrv.sd1_ms and hrv.sd2_ms:
            turn = np.linspace(0, 2 * np.pi, 61)
            along, across = hrv.sd2_ms * np.cos(turn), hrv.sd1_ms * np.sin(turn)
            self._ellipse.setData(
                *hrv.mean_rr_ms + np.array([along + across, along - across]) / 2**0.5
            )


class Bands(Plot):
    """The spectrum of the intervals, with LF and HF shaded."""

    def __init__(self) -> None:
        super().__init__(timed=False)
        self.getAxis("left").setWidth(_DENSITY_AXIS_PIXELS)
        self.curve = self.add(pg.PlotCurveItem(antialias=True))
        areas = [self.add(pg.PlotCurveItem(fillLevel=0, pen=None)) for _ in range(2)]
        names = [self.add(pg.TextItem(name, anchor=(0.5, 0))) for name in ("LF", "HF")]
        self._bands = list(zip(areas, names, strict=True))
        self.reason = self.add(pg.TextItem(anchor=(0.5, 0.5)))

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.curve.setPen(theme.text)
        self.reason.setColor(theme.muted)
        for (area, name), colour in zip(self._bands, (theme.accent, theme.trace), strict=True):
            area.setBrush(tinted(colour, 110))
            name.setColor(colour)

    def draw(self, analysis: Analysis) -> None:
        from monitor.dsp.rhythm import bands

        found = None
        if analysis.hrv and analysis.hrv.lf_ms2 is not None:
            found = bands.interval_spectrum(analysis.beat_clock_s, analysis.interval_counted)
        hz, density = (
            (found.frequencies_hz, found.density_ms2_per_hz) if found else np.zeros((2, 1))
        )
        # A change of posture puts far more below LF than the bands hold.
        top = 1.3 * float(density[hz >= bands.LF_BAND_HZ[0]].max(initial=0)) or 1.0
        self.show_range(xRange=(0, 1.06 * bands.HF_BAND_HZ[1]), yRange=(0, top))
        edges_hz = (0, *bands.LF_BAND_HZ, bands.HF_BAND_HZ[1])
        self.getAxis("bottom").setTicks(
            [[(edge, f"{edge:g} Hz" if edge else "0") for edge in edges_hz]]
        )
        self.getAxis("left").setStyle(showValues=found is not None)
        self.curve.setData(hz, density)
        for (area, name), band_hz in zip(
            self._bands, (bands.LF_BAND_HZ, bands.HF_BAND_HZ), strict=True
        ):
            within_hz = np.linspace(*band_hz, 101)
            area.setData(within_hz, np.interp(within_hz, hz, density))
            name.setVisible(found is not None)
            name.setPos(within_hz.mean(), top)
        needs = f"Needs {bands.SPECTRUM_WINDOW_S:.0f} s of intervals\nin one stretch"
        self.reason.setText("" if found else needs)
        self.reason.setPos(bands.HF_BAND_HZ[1] / 2, top / 2)
