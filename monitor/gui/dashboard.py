"""Lays the panels out. The live and review modes fill them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from monitor.gui.actions import Actions
from monitor.gui.panels.banner import Banner
from monitor.gui.panels.biofeedback import BiofeedbackView
from monitor.gui.panels.filters import FilterPanel
from monitor.gui.panels.hrv import HrvPanel
from monitor.gui.panels.rate import RateCard
from monitor.gui.panels.welcome import Welcome
from monitor.gui.plots.spectrum import SpectrumCard
from monitor.gui.plots.trend import Overview, Spectrogram, Trend
from monitor.gui.plots.waveform import Waveform
from monitor.gui.theme import LIGHT, Theme
from monitor.gui.widgets import SPACING, Card, Label, button, column, panel, row, scrolling
from monitor.live.frame import PULSE

__all__ = ["Banner", "Dashboard"]

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
TREND_TAB, HRV_TAB, SPECTROGRAM_TAB, ARRIVAL_TAB = range(4)
_TAB_UNITS = {
    TREND_TAB: "bpm",
    SPECTROGRAM_TAB: "bpm",
    ARRIVAL_TAB: "ms from R peak to pulse; not a blood pressure",
}
_TITLES = {
    "centred": "Pulse, with its envelope",
    "clean": "ECG",
    "raw": "Raw signal",
    "intervals": "Beat intervals",
}


class Dashboard(QWidget):
    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.theme = LIGHT
        self.link_dot = Label("\N{BLACK CIRCLE}", "muted")
        self.link = Label(scale=1.1, bold=True).verbatim().shrinkable()
        self.saving = Label(tone="muted").verbatim().shrinkable()
        self.marker_name = QLineEdit(placeholderText="Marker name", maxLength=200)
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
            self.link_dot, self.link, None, self.saving, self.review_button, self.marking,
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
        self._arrangement = (False, False)
        self._rearrange()
        self.welcome.show_state("Heart Monitor", "", (), ())

    def _build_instrument(self, actions: Actions) -> QWidget:
        self.waveform, self.rate, self.filters = Waveform(), RateCard(), FilterPanel()
        self._title, self.caption = Label(bold=True), Label(tone="muted").shrinkable()
        self.scale = Label(tone="muted").shrinkable()
        self.filters.setFixedWidth(self.rate.maximumWidth())
        wave_card = Card(row(self._title, self.scale, None, self.caption), (self.waveform, 1))

        self.overview, self.position, self.speed = Overview(), Label(), QComboBox()
        self.speed.addItems([f"{speed:g}\N{MULTIPLICATION SIGN}" for speed in SPEEDS])
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.speed.setAccessibleName("Playing speed")
        play_button = button(actions.pause, "primary")
        play_button.setMinimumWidth(72)
        self.review_tools = row()
        transport = row(
            play_button, self.speed, button(actions.previous_beat), button(actions.next_beat),
            self.position, None, self.review_tools, button(actions.add_beat),
            button(actions.remove_beat), button(actions.undo), button(actions.zoom_out),
            button(actions.zoom_in), button(actions.zoom_all),
        )  # fmt: skip
        self.overview.setFixedHeight(92)
        self._review_card = Card(transport, self.overview)

        self.spectrum, self.trend = SpectrumCard(), Trend()
        self.hrv, self.spectrogram, self.arrivals = HrvPanel(), Spectrogram(), Trend()
        self.tabs, self._history = QTabBar(), QStackedWidget()
        self._review_tabs = [HRV_TAB]
        self.tabs.setDrawBase(False)
        self.tabs.setExpanding(False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, page in (
            ("Rate trend", self.trend),
            ("Variability", self.hrv),
            ("Spectrogram", self.spectrogram),
            ("Pulse arrival", self.arrivals),
        ):
            self.tabs.addTab(name)
            self._history.addWidget(page)
        self.tabs.currentChanged.connect(self._history.setCurrentIndex)
        self.tabs.setTabVisible(ARRIVAL_TAB, False)
        unit = Label(_TAB_UNITS[TREND_TAB], "muted").shrinkable()
        self.tabs.currentChanged.connect(lambda tab: unit.setText(_TAB_UNITS.get(tab, "")))
        history_card = Card(row(self.tabs, None, unit), (self._history, 1))
        self._lower = panel(row((self.spectrum, 1), (history_card, 2)))
        upper = row((wave_card, 1), column(self.rate, (self.filters, 1)))
        self._roomy: QWidget | None = None
        self._rows = column((upper, 5), self._review_card, (self._lower, 3))
        return panel(self._rows)

    def add_review_tab(self, name: str, page: QWidget) -> None:
        self._review_tabs.append(self.tabs.addTab(name))
        self._history.addWidget(page)
        self._rearrange()

    def offer_arrivals(self, offered: bool) -> None:
        if offered != self.tabs.isTabVisible(ARRIVAL_TAB):
            self.tabs.setTabVisible(ARRIVAL_TAB, offered)
            self._rearrange()

    def show_roomy(self, view: QWidget | None) -> None:
        """While reviewing, give a view the room of the overview and the lower row."""
        if self._roomy is not None:
            self._roomy.hide()
        if view is not None and self._rows.indexOf(view) < 0:
            self._rows.addWidget(view, 8)
        self._roomy = view
        self._rearrange()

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

    def show_title(self, curves: tuple[str, ...], stages: bool) -> None:
        first, waveform = next(iter(curves), ""), self.waveform
        title = "ECG and pulse" if (first, PULSE) == curves else _TITLES.get(first, "")
        self._title.setText("Stages" if stages else title)
        unit = "ms" if first == "intervals" else waveform.unit or "arbitrary units"
        legend = waveform.lanes[0].paper_legend if waveform.lanes else ""
        self.scale.setText("" if stages else "  ·  ".join(filter(None, (unit, legend))))

    def show_instrument(self, reviewing: bool, stages: bool) -> None:
        self.show_page(self.instrument)
        if self._arrangement != (reviewing, stages):
            self._arrangement = (reviewing, stages)
            self._rearrange()

    def _rearrange(self) -> None:
        reviewing, stages = self._arrangement
        roomy = reviewing and not stages and self._roomy is not None
        if self._roomy is not None:
            self._roomy.setVisible(roomy)
        self._review_card.setVisible(reviewing)
        self.overview.setVisible(not roomy)
        self._lower.setVisible(not stages and not roomy)
        self.filters.setVisible(stages)
        self.rate.set_compact(stages or roomy)
        current = self.tabs.currentIndex()
        self.tabs.setTabVisible(TREND_TAB, not reviewing)
        for tab in self._review_tabs:
            self.tabs.setTabVisible(tab, reviewing)
        own_tab = HRV_TAB if reviewing else TREND_TAB
        self.tabs.setCurrentIndex(current if self.tabs.isTabVisible(current) else own_tab)
        if not reviewing:
            self.waveform.hide_review_marks()
