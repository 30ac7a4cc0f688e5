"""The spectrum on a bpm axis, with its peak and any Gaussian fit."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from monitor.gui.plots.base import Plot
from monitor.gui.plots.ink import Dots
from monitor.gui.theme import Theme, tinted
from monitor.gui.widgets import Card, Label, row
from monitor.model.curves import Spectrum

BPM_RANGE = (24.0, 240.0)
_NEAR_THE_RATE = 0.1


def heart_peak_hz(spectrum: Spectrum, rates_bpm: Sequence[float | None]) -> float | None:
    """The peak that goes with these rates. In a runner's pulse, the highest is the arm's swing."""
    from monitor.dsp.spectrum import vertex

    rates_hz = np.array(rates_bpm, float) / 60
    if spectrum.peak_hz is None or np.isnan(rates_hz).all():
        return None
    low_hz = np.nanmin(rates_hz) * (1 - _NEAR_THE_RATE)
    high_hz = np.nanmax(rates_hz) * (1 + _NEAR_THE_RATE)
    if low_hz <= spectrum.peak_hz <= high_hz:
        return spectrum.peak_hz
    hz, heights = spectrum.frequencies_hz, spectrum.amplitude
    tops = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    tops = tops[(hz[tops] >= low_hz) & (hz[tops] <= high_hz)]
    if not len(tops):
        return None
    return float(np.interp(vertex(heights, tops[heights[tops].argmax()]), range(len(hz)), hz))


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
        self._peak_hz: float | None = None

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

    def draw(self, spectrum: Spectrum | None, rates_bpm: Sequence[float | None] = ()) -> None:
        """`rates_bpm` are the heart's rates over the time that the spectrum covers."""
        peak_hz = heart_peak_hz(spectrum, rates_bpm) if spectrum else None
        if spectrum is self.spectrum and peak_hz == self._peak_hz:
            return
        self.spectrum, self._peak_hz = spectrum, peak_hz
        self._curve.setVisible(spectrum is not None)
        self._peak.setVisible(peak_hz is not None)
        self._fit.setVisible(bool(spectrum and spectrum.fit))
        self.caption.setText("")
        if spectrum is None:
            return
        self._curve.setData(60 * spectrum.frequencies_hz, spectrum.amplitude)
        if peak_hz is not None:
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
