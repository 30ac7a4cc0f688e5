"""Lays the panels out. The live and review modes fill them."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QProgressBar, QPushButton, QStackedWidget, QTabBar, QWidget

from monitor.gui.actions import Actions
from monitor.gui.panels.banner import Banner
from monitor.gui.panels.biofeedback import BiofeedbackView
from monitor.gui.panels.filters import FilterPanel
from monitor.gui.panels.hrv import HrvPanel
from monitor.gui.panels.rate import RateCard
from monitor.gui.panels.stretches import StretchPanel
from monitor.gui.panels.transport import Transport
from monitor.gui.panels.waveform_card import WaveformCard
from monitor.gui.panels.welcome import Welcome
from monitor.gui.plots.spectrum import SpectrumCard
from monitor.gui.plots.trend import Spectrogram, Trend
from monitor.gui.theme import LIGHT, Theme
from monitor.gui.widgets import SPACING, Card, Label, NameBox, button, column, panel, row, scrolling

TREND_TAB, HRV_TAB, SPECTROGRAM_TAB, ARRIVAL_TAB, STRETCHES_TAB = range(5)
_TAB_UNITS = {
    TREND_TAB: "bpm",
    SPECTROGRAM_TAB: "bpm",
    ARRIVAL_TAB: "ms; not a blood pressure",
}
_LAID_OUT_MS = 50
_LEAST_REVIEW_ROW_PIXELS = 150
_NARROW_PIXELS, _LOW_PIXELS = 1150, 560  # below these, as on a laptop at 150% scaling


class Dashboard(QWidget):
    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.theme = LIGHT
        self.link_dot = Label("\N{BLACK CIRCLE}", "muted")
        self.link = Label(scale=1.1, bold=True).verbatim().shrinkable()
        self.details = Label(tone="muted").shrinkable()  # for the status line
        self.saving = Label(tone="muted").verbatim().yielding()
        self.marker_name = NameBox(placeholderText="Marker name", maxLength=200)
        self.marker_name.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.marker_name.setFixedWidth(150)
        self.marker_name.setObjectName("marker")
        self.marking = panel(row(self.marker_name, button(actions.mark)))
        self.pause_button, self.live_button = button(actions.pause), button(actions.live)
        self.review_button = button(actions.review_latest)
        self.export_button = button(actions.export)
        self.record_button = button(actions.record, "record")
        self.record_button.setMinimumWidth(120)
        top = row(
            self.link_dot, self.link, (self.saving, 1), self.review_button, self.marking,
            self.live_button, self.pause_button, button(actions.open), self.export_button,
            self.record_button,
        )  # fmt: skip

        self.banner = Banner()
        self.task_name, self.task_bar = Label().shrinkable(), QProgressBar()
        self.task_cancel = QPushButton("Cancel")
        self.task_row = panel(row(self.task_name, (self.task_bar, 1), self.task_cancel))
        self.task_row.hide()

        self._pages = QStackedWidget()
        self.welcome, self.biofeedback = Welcome(actions), BiofeedbackView(actions)
        self.instrument = scrolling(self._build_instrument(actions))
        for page in (self.welcome, self.instrument, self.biofeedback):
            self._pages.addWidget(page)
        layout = column(top, self.banner, self.task_row, (self._pages, 1))
        layout.setContentsMargins(12, SPACING, 12, 2)
        self.setLayout(layout)
        self._arrangement = self._cramped = (False, False)
        self._rearrange()
        self.welcome.show_state("Heart Monitor", "", (), ())

    def _build_instrument(self, actions: Actions) -> QWidget:
        wave_card, self.rate, self.filters = WaveformCard(), RateCard(), FilterPanel()
        self.waveform, self.caption, self.scale = (
            wave_card.waveform,
            wave_card.caption,
            wave_card.scale,
        )
        self.filters.setFixedWidth(self.rate.maximumWidth())
        self._transport = transport = Transport(actions)
        self.overview, self.position = transport.overview, transport.position
        self.speed = transport.speed

        self.spectrum, self.trend = SpectrumCard(), Trend()
        self.hrv, self.spectrogram, self.arrivals = HrvPanel(), Spectrogram(), Trend()
        self.tabs, self._history = QTabBar(), QStackedWidget()
        self.stretches = StretchPanel(actions.add_marker, actions.edit_marker, actions.copy_table)
        self.tabs.setDrawBase(False)
        self.tabs.setExpanding(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, page in (
            ("Rate trend", self.trend),
            ("Variability", self.hrv),
            ("Spectrogram", self.spectrogram),
            ("Pulse arrival", self.arrivals),
            ("Between markers", self.stretches),
        ):
            self.tabs.addTab(name)
            self._history.addWidget(page)
        self.tabs.currentChanged.connect(self._history.setCurrentIndex)
        self.tabs.tabBarClicked.connect(lambda: self.scroll_to(bottom=True))
        self._arrivals_offered, self._spectra_offered = False, True
        unit = Label(_TAB_UNITS[TREND_TAB], "muted").shrinkable()
        self.tabs.currentChanged.connect(lambda tab: unit.setText(_TAB_UNITS.get(tab, "")))
        history_card = Card(row(self.tabs, None, unit), (self._history, 1))
        self._lower = panel(row((self.spectrum, 1), (history_card, 2)))
        upper = row((wave_card, 1), column(self.rate, (self.filters, 1)))
        self._roomy: QWidget | None = None
        self._rows = column((upper, 5), self._transport, (self._lower, 3))
        return panel(self._rows)

    def offer_spectra(self, offered: bool) -> None:
        if offered != self._spectra_offered:
            self._spectra_offered = offered
            self._rearrange()

    def offer_arrivals(self, offered: bool) -> None:
        if offered != self._arrivals_offered:
            self._arrivals_offered = offered
            self._rearrange()

    def show_roomy(self, view: QWidget | None) -> None:
        """While reviewing, give a view the room of the overview and the lower row."""
        if self._roomy is not None:
            self._roomy.hide()
        if view is not None and self._rows.indexOf(view) < 0:
            self._rows.addWidget(view, 8)
            view.setMinimumHeight(2 * _LEAST_REVIEW_ROW_PIXELS)
        self._roomy = view
        self._rearrange()
        self.scroll_to(bottom=view is not None)

    def scroll_to(self, bottom: bool) -> None:
        """For a screen too low to hold all the rows of a review."""
        bar = self.instrument.verticalScrollBar()
        QTimer.singleShot(_LAID_OUT_MS, bar, lambda: bar.setValue(bar.maximum() * bottom))

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        for part in (
            self.waveform, self.spectrum, self.trend, self.hrv, self.spectrogram, self.overview,
            self.arrivals, self.biofeedback,
        ):  # fmt: skip
            part.set_theme(theme)

    def show_page(self, page: QWidget) -> None:
        self._pages.setCurrentWidget(page)

    @property
    def welcoming(self) -> bool:
        return self._pages.currentWidget() is self.welcome

    def show_link(self, text: str, tone: str) -> None:
        self.link.setText(text)
        self.link_dot.show_text(self.link_dot.text(), tone)

    def show_instrument(self, reviewing: bool, stages: bool) -> None:
        self.show_page(self.instrument)
        if self._arrangement != (reviewing, stages):
            self._arrangement = (reviewing, stages)
            self._rearrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        cramped = (self.width() < _NARROW_PIXELS, self.height() < _LOW_PIXELS)
        if cramped != self._cramped:
            self._cramped = cramped
            self._rearrange()

    def _rearrange(self) -> None:
        (reviewing, stages), (narrow, low) = self._arrangement, self._cramped
        self._transport.fit(narrow, low)
        # Where a review's three rows do not fit, it is better to scroll than to flatten them all.
        for part in (self.waveform, self._lower):
            part.setMinimumHeight(_LEAST_REVIEW_ROW_PIXELS if reviewing else 0)
        roomy = reviewing and not stages and self._roomy is not None
        if self._roomy is not None:
            self._roomy.setVisible(roomy)
        self._transport.setVisible(reviewing)
        self.overview.setVisible(not roomy)
        self._lower.setVisible(not stages and not roomy)
        self.filters.setVisible(stages)
        self.rate.fit(stages or roomy or (low and reviewing), low)
        current = self.tabs.currentIndex()
        self.tabs.setTabVisible(TREND_TAB, not reviewing)
        self.tabs.setTabVisible(ARRIVAL_TAB, self._arrivals_offered)
        self.tabs.setTabVisible(SPECTROGRAM_TAB, self._spectra_offered)
        self.spectrum.setVisible(self._spectra_offered)
        for tab in (HRV_TAB, STRETCHES_TAB):
            self.tabs.setTabVisible(tab, reviewing)
        self.tabs.setIconSize(self.tabs.iconSize())  # makes Qt measure the tabs again
        own_tab = HRV_TAB if reviewing else TREND_TAB
        self.tabs.setCurrentIndex(current if self.tabs.isTabVisible(current) else own_tab)
        if not reviewing:
            self.waveform.hide_review_marks()
