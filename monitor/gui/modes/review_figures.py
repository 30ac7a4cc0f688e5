"""The figures of the selection or the whole recording: rate, spectra, HRV and stretches."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from monitor.gui.actions import Actions
from monitor.gui.dashboard import SPECTROGRAM_TAB, STRETCHES_TAB, Dashboard
from monitor.gui.modes.scope_view import ScopeView
from monitor.gui.panels.hrv import HrvPanel, HrvView
from monitor.live.traces import Curve, thin
from monitor.model.curves import Trace
from monitor.model.results import Analysis
from monitor.model.wording import clock
from monitor.review.words import beatless_seconds, summary_lines

if TYPE_CHECKING:
    from monitor.review.document import Document, SpanSummary

_RATE_POINTS = 2000


def rates(analysis: Analysis, beatless: bool = False) -> Curve:
    """The rate in each second, or only in those that have it from the spectrum alone."""
    bpm = analysis.second_bpm
    if beatless:
        bpm = np.where(beatless_seconds(analysis), bpm, np.nan)
    trace = Trace(analysis.first_second + 1.0, 1.0, bpm)
    return thin(trace, analysis.start_s, analysis.end_s, _RATE_POINTS)


class ReviewFigures(QObject):
    picked = Signal(float)  # a beat's time
    selecting = Signal(float, float, bool)  # from, to, finished

    def __init__(self, dashboard: Dashboard, actions: Actions, view: ScopeView) -> None:
        super().__init__(dashboard)
        self._dashboard, self._actions, self._view = dashboard, actions, view
        self._document: Document | None = None
        self.summary: SpanSummary | None = None
        self._title = ""
        actions.hrv_view.triggered.connect(self._arrange)
        actions.copy_figures.triggered.connect(self._copy_figures)
        actions.copy_table.triggered.connect(self._copy_table)
        actions.copy_picture.triggered.connect(self._copy_picture)
        dashboard.tabs.currentChanged.connect(self._draw_tab)
        self._connect(dashboard.hrv)

    def _connect(self, view: HrvPanel | HrvView) -> None:
        view.tachogram.picked.connect(self.picked)
        view.tachogram.gestures.selecting.connect(self.selecting)
        view.poincare.picked.connect(self.picked)

    @cached_property
    def hrv_view(self) -> HrvView:  # made when first asked for, so that the window opens sooner
        view = HrvView(self._actions.copy_figures, self._actions.copy_picture)
        self._connect(view)
        return view

    def show(self, document: Document | None, span_s: tuple[float, float] | None = None) -> None:
        self._document, self.summary = document, document.summary(span_s) if document else None
        self._title = " to ".join(map(clock, span_s)) if span_s else "Whole recording"
        if self.summary is not None:
            analysis = self.summary.analysis
            self._view.draw_arrivals(analysis, (analysis.start_s, analysis.end_s))
            self._draw_hrv()
            self._draw_tab()

    def show_pointer(self, cursor_s: float, selection_s: tuple[float, float] | None) -> None:
        """A finished selection is all that a tachogram shows, and so needs no tint there."""
        shown = self.summary and (self.summary.analysis.start_s, self.summary.analysis.end_s)
        view = self.hrv_view if self._actions.hrv_view.isChecked() else self._dashboard.hrv
        view.tachogram.overlay.show_pointer(cursor_s, None if selection_s == shown else selection_s)

    def draw_rate(self) -> None:
        if self._document is None or self.summary is None:
            return
        analysis = self.summary.analysis
        bpm, lines = analysis.heart_rate_bpm, summary_lines(analysis, self._document.analysis)
        self._dashboard.rate.show_rate(bpm, self._title, "text", "\n".join(lines))
        self._dashboard.spectrum.draw(self.summary.spectrum, [bpm, *analysis.second_bpm])

    def _arrange(self) -> None:
        if self._actions.hrv_view.isChecked() and self._actions.stages.isChecked():
            self._actions.stages.trigger()  # the two want the same room
        self._dashboard.show_roomy(self.hrv_view if self._actions.hrv_view.isChecked() else None)
        self._draw_hrv()

    def _draw_hrv(self) -> None:
        if self.summary is not None and self._actions.hrv_view.isChecked():
            self.hrv_view.set_theme(self._dashboard.theme)
            self.hrv_view.draw(self.summary.analysis, self._title)
        elif self.summary is not None:
            self._dashboard.hrv.draw(self.summary.analysis)

    def _draw_tab(self) -> None:
        if self._document is None or self.summary is None:
            return
        analysis, tab = self.summary.analysis, self._dashboard.tabs.currentIndex()
        if tab == SPECTROGRAM_TAB:
            span_s = (analysis.start_s, analysis.end_s)
            spectra = self._document.spectra(*span_s)
            self._dashboard.spectrogram.draw_spectra(spectra, rates(analysis), span_s)
        elif tab == STRETCHES_TAB:
            self._dashboard.stretches.draw(
                self._document.analysis, (analysis.start_s, analysis.end_s)
            )

    def _copy_figures(self) -> None:
        from monitor.export.clipboard import figures_text

        if self._document is not None and self.summary is not None:
            self._copy("figures", figures_text(self._document.path.name, self.summary.analysis))

    def _copy_table(self) -> None:
        from monitor.analysis.spans import between_markers
        from monitor.export.clipboard import stretches_text

        if self._document is not None:
            self._copy("table", stretches_text(between_markers(self._document.analysis)))

    def _copy_picture(self) -> None:
        QGuiApplication.clipboard().setPixmap(self.hrv_view.grab())
        self._dashboard.banner.say("Copied the picture, ready to paste into a document.")

    def _copy(self, what: str, text: str) -> None:
        QGuiApplication.clipboard().setText(text)
        self._dashboard.banner.say(f"Copied the {what}, ready to paste into a spreadsheet.")
