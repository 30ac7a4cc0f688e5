"""The figures of the selection or the whole recording: rate, spectra, HRV and stretches."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from monitor.gui.actions import Actions
from monitor.gui.dashboard import SPECTROGRAM_TAB, Dashboard
from monitor.gui.modes.scope_view import ScopeView
from monitor.gui.panels.hrv import HrvView
from monitor.gui.panels.stretches import StretchPanel
from monitor.gui.widgets import button
from monitor.live.traces import Curve, thin
from monitor.model.curves import Trace
from monitor.model.results import Analysis
from monitor.model.wording import clock

if TYPE_CHECKING:
    from PySide6.QtGui import QAction

    from monitor.review.document import Document, SpanSummary

_RATE_POINTS = 2000


def rates(analysis: Analysis) -> Curve:
    trace = Trace(analysis.first_second + 1.0, 1.0, analysis.second_bpm)
    return thin(trace, analysis.start_s, analysis.end_s, _RATE_POINTS)


class ReviewFigures(QObject):
    picked = Signal(float)  # a beat's time
    selecting = Signal(float, float, bool)  # from, to, finished

    def __init__(
        self, dashboard: Dashboard, actions: Actions, view: ScopeView, *marking: QAction
    ) -> None:
        super().__init__(dashboard)
        self._dashboard, self._view, self._stages = dashboard, view, actions.stages
        self._document: Document | None = None
        self.summary: SpanSummary | None = None
        self._title = ""
        self.roomy = actions.add("&HRV view", "H", short="HRV", checkable=True)
        self.copy_figures = actions.add("Copy the &figures", "Ctrl+C", short="Copy figures")
        self.copy_picture = actions.add("Copy a picture of the HRV view", short="Copy picture")
        self.copy_table = actions.add("Copy the &table of stretches", short="Copy table")
        actions.review_menu += [None, self.roomy, self.copy_figures, self.copy_table]
        actions.gestures.append(("Click in an HRV plot", "Go to that beat"))
        self.hrv_view = HrvView(self.copy_figures, self.copy_picture)
        self.stretches = StretchPanel(*marking, self.copy_table)
        dashboard.add_review_tab("Between markers", self.stretches)
        self.stretches_tab = dashboard.tabs.count() - 1
        dashboard.review_tools.addWidget(button(self.roomy))
        self._connect()

    def _connect(self) -> None:
        self.roomy.triggered.connect(self._arrange)
        self.copy_figures.triggered.connect(self._copy_figures)
        self.copy_table.triggered.connect(self._copy_table)
        self.copy_picture.triggered.connect(
            lambda: QGuiApplication.clipboard().setPixmap(self.hrv_view.grab())
        )
        self._dashboard.tabs.currentChanged.connect(self._draw_tab)
        self.stretches.chosen.connect(lambda *span_s: self.selecting.emit(*span_s, True))
        for view in (self._dashboard.hrv, self.hrv_view):
            view.tachogram.picked.connect(self.picked)
            view.tachogram.gestures.selecting.connect(self.selecting)
            view.poincare.picked.connect(self.picked)

    def show(self, document: Document | None, span_s: tuple[float, float] | None = None) -> None:
        self._document, self.summary = document, document.summary(span_s) if document else None
        self._title = " to ".join(map(clock, span_s)) if span_s else "Whole recording"
        for action in (self.roomy, self.copy_figures, self.copy_picture, self.copy_table):
            action.setEnabled(document is not None)
        if self.summary is not None:
            analysis = self.summary.analysis
            self._view.draw_arrivals(analysis, (analysis.start_s, analysis.end_s))
            self._draw_hrv()
            self._draw_tab()

    def show_pointer(self, cursor_s: float, selection_s: tuple[float, float] | None) -> None:
        """A finished selection is all that a tachogram shows, and so needs no tint there."""
        shown = self.summary and (self.summary.analysis.start_s, self.summary.analysis.end_s)
        view = self.hrv_view if self.roomy.isChecked() else self._dashboard.hrv
        view.tachogram.overlay.show_pointer(cursor_s, None if selection_s == shown else selection_s)

    def draw_rate(self) -> None:
        from monitor.export.facts import corrections_made

        if self._document is None or self.summary is None:
            return
        analysis = self.summary.analysis
        bpm = analysis.heart_rate_bpm
        lines = ["No trustworthy pulse" if bpm is None else f"Mean {bpm:.1f} bpm"]
        if analysis.has_beats:
            lines[0] += f", {len(analysis.beat_times_s):,} beats"
        if made := corrections_made(self._document.analysis):
            lines.append(f"Corrected: {made}")
        if analysis.pulse_arrival_ms is not None:
            lines.append(f"Pulse arrival {analysis.pulse_arrival_ms:.0f} ms")
        if analysis.breaths_per_min is not None:
            lines.append(f"{analysis.breaths_per_min:.1f} breaths a minute")
        self._dashboard.rate.show_rate(bpm, self._title, "text", "\n".join(lines))
        self._dashboard.spectrum.draw(self.summary.spectrum)

    def _arrange(self) -> None:
        if self.roomy.isChecked() and self._stages.isChecked():
            self._stages.trigger()  # the two want the same room
        self._dashboard.show_roomy(self.hrv_view if self.roomy.isChecked() else None)
        self._draw_hrv()

    def _draw_hrv(self) -> None:
        if self.summary is not None and self.roomy.isChecked():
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
        elif tab == self.stretches_tab:
            self.stretches.draw(self._document.analysis)

    def _copy_figures(self) -> None:
        from monitor.export.clipboard import figures_text

        if self._document is not None and self.summary is not None:
            self._copy("figures", figures_text(self._document.path.name, self.summary.analysis))

    def _copy_table(self) -> None:
        from monitor.analysis.spans import between_markers
        from monitor.export.clipboard import stretches_text

        if self._document is not None:
            self._copy("table", stretches_text(between_markers(self._document.analysis)))

    def _copy(self, what: str, text: str) -> None:
        QGuiApplication.clipboard().setText(text)
        self._dashboard.banner.say(f"Copied the {what}, ready to paste into a spreadsheet.")
