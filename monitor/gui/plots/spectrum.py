"""The spectrum on a bpm axis, with its peak and any Gaussian fit."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from monitor.gui.plots.base import Plot, tinted
from monitor.gui.plots.ink import Dots
from monitor.gui.theme import Theme
from monitor.gui.widgets import Card, Label, row
from monitor.model.curves import Spectrum

BPM_RANGE = (24.0, 240.0)


class SpectrumCard(Card):
    def __init__(self) -> None:
        self.plot = Plot(timed=False)
        self.caption = Label(tone="muted").shrinkable()
        super().__init__(
            row(Label("Spectrum", bold=True), Label("bpm", "muted"), None, self.caption), self.plot
        )
        self.plot.show_range(xRange=BPM_RANGE, yRange=(0, 1.12))
        self.plot.getAxis("left").setWidth(24)
        self.plot.getAxis("left").setTicks([[(0, "0"), (1, "1")]])
        self.plot.gestures.sigResized.connect(self._space_ticks)
        self._curve = self.plot.add(pg.PlotCurveItem(fillLevel=0, antialias=True))
        self._fit = self.plot.add(pg.PlotCurveItem(antialias=True))
        self._peak = self.plot.add(Dots(9))
        self.spectrum: Spectrum | None = None

    def _space_ticks(self) -> None:
        pixels_per_bpm = self.plot.gestures.width() / (BPM_RANGE[1] - BPM_RANGE[0])
        roomy = 30 * pixels_per_bpm > self.fontMetrics().horizontalAdvance("0000")
        step = 30 if roomy else 60
        self.plot.getAxis("bottom").setTicks([[(bpm, str(bpm)) for bpm in range(step, 240, step)]])

    def set_theme(self, theme: Theme) -> None:
        self.plot.set_theme(theme)
        self._curve.setPen(theme.accent, width=1.5)
        self._curve.setBrush(tinted(theme.accent, 50))
        self._fit.setPen(theme.caution, width=2, style=Qt.PenStyle.DashLine)
        self._peak.set_colour(theme.alarm)

    def draw(self, spectrum: Spectrum | None) -> None:
        if spectrum is self.spectrum:
            return
        self.spectrum = spectrum
        self._curve.setVisible(spectrum is not None)
        self._peak.setVisible(bool(spectrum and spectrum.peak_hz))
        self._fit.setVisible(bool(spectrum and spectrum.fit))
        self.caption.setText("")
        if spectrum is None:
            return
        self._curve.setData(60 * spectrum.frequencies_hz, spectrum.amplitude)
        if peak_hz := spectrum.peak_hz:
            height = np.interp(peak_hz, spectrum.frequencies_hz, spectrum.amplitude)
            self._peak.place([60 * peak_hz], [height])
            self.caption.setText(f"peak at {60 * peak_hz:.1f} bpm")
        if fit := spectrum.fit:
            sigmas = np.linspace(-4, 4, 81)
            heights = fit.amplitude * np.exp(-(sigmas**2) / 2)
            self._fit.setData(60 * (fit.mu_hz + sigmas * fit.sigma_hz), heights)
            self.caption.setText(
                f"fit: A {fit.amplitude:.2f}, mu {fit.mu_hz:.4f} Hz, sigma {fit.sigma_hz:.3f} Hz"
            )
