"""The rate over time: as a line, over a spectrogram, and as a recording's overview."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from monitor.gui.plots.base import Overlay, Plot, rate_range_bpm
from monitor.gui.plots.spectrum import BPM_RANGE
from monitor.gui.theme import Theme, tinted
from monitor.live.traces import Curve
from monitor.model.curves import Spectrum
from monitor.model.recording import Marker
from monitor.model.verdicts import Codes

_ROWS_BPM = np.arange(BPM_RANGE[0], BPM_RANGE[1], 1.0) + 0.5


class Trend(Plot):
    def __init__(self) -> None:
        super().__init__()
        self.line = self.add(pg.PlotCurveItem(antialias=True))
        self.showGrid(y=True, alpha=0.5)
        self.getAxis("left").setZValue(-200)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.line.setPen(theme.alarm, width=1.5)

    def draw(self, rates: Curve, span_s: tuple[float, float]) -> None:
        self.show_range(xRange=span_s, yRange=rate_range_bpm(rates.values))
        self.line.setData(rates.times_s, rates.values, connect="finite")


class Spectrogram(Trend):
    def __init__(self) -> None:
        super().__init__()
        self.image = self.add(pg.ImageItem(axisOrder="col-major"))
        self.image.setZValue(-1)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.image.setLookupTable(pg.ColorMap([0, 1], [theme.card, theme.accent]).getLookupTable())

    def draw_spectra(
        self, spectra: Sequence[tuple[float, Spectrum]], rates: Curve, span_s: tuple[float, float]
    ) -> None:
        self.show_range(xRange=span_s, yRange=BPM_RANGE)
        self.line.setData(rates.times_s, rates.values, connect="finite")
        self.image.setVisible(len(spectra) > 1)
        if len(spectra) < 2:
            return
        times_s = np.array([time_s for time_s, _ in spectra])
        step_s = max(float(np.diff(times_s).min()), 1.0)
        places = np.round((times_s - times_s[0]) / step_s).astype(int)
        pixels = np.zeros((places[-1] + 1, len(_ROWS_BPM)))
        for place, (_, spectrum) in zip(places, spectra, strict=True):
            pixels[place] = np.interp(_ROWS_BPM / 60, spectrum.frequencies_hz, spectrum.amplitude)
        self.image.setImage(pixels, levels=(0, 1))
        width_s, height_bpm = len(pixels) * step_s, BPM_RANGE[1] - BPM_RANGE[0]
        self.image.setRect(QRectF(times_s[0] - step_s, BPM_RANGE[0], width_s, height_bpm))


class Overview(Trend):
    """The whole recording, with the part that the waveform shows."""

    def __init__(self) -> None:
        super().__init__()
        self.beatless = self.add(pg.PlotCurveItem(antialias=True))
        self.overlay = Overlay(self)
        self._shown = self.add(pg.LinearRegionItem(movable=False, span=(0, 0.07)))

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.overlay.set_theme(theme)
        self.beatless.setPen(theme.accent, width=2.5)
        self._shown.setBrush(tinted(theme.trace, 200))
        for line in self._shown.lines:
            line.setPen(theme.trace)

    def draw_recording(
        self, rates: Curve, duration_s: float, quality: Codes, markers: Sequence[Marker]
    ) -> None:
        self.draw(rates, (0, duration_s))
        self.overlay.show_quality(quality)
        self.overlay.show_markers(markers)

    def show_beatless(self, rates: Curve) -> None:
        """Recolour the line where the rate is from the spectrum alone."""
        self.beatless.setData(rates.times_s, rates.values, connect="finite")

    def show_view(self, span_s: tuple[float, float]) -> None:
        self._shown.setRegion(span_s)
