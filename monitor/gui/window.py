"""The main window: switches between the live signal and a recording, and owns the choices."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow

from monitor.dsp.choices import Choices
from monitor.dsp.methods import MethodEntry, find_method
from monitor.gui import dialogs
from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.exporting import Exporter
from monitor.gui.menus import build_menus
from monitor.gui.modes.live import LiveMode
from monitor.gui.modes.review import ReviewMode
from monitor.gui.modes.scope_view import ScopeView
from monitor.gui.opening import Opener
from monitor.gui.preferences import Preferences
from monitor.gui.sources import Sources
from monitor.gui.tasks import Tasks
from monitor.gui.theme import apply_theme, pick_theme
from monitor.gui.widgets import Label
from monitor.live.request import SourceRequest
from monitor.model.recording import ReadOptions

if TYPE_CHECKING:
    from monitor.review.document import Document

_TITLE = "Heart Monitor"
_FIRST_SIZE = QSize(1200, 690)
_ZOOM_STEP = 1.5
_SWITCHES = ("raw", "grid", "beep")  # actions that are remembered, as preferences of these names


class MainWindow(QMainWindow):
    def __init__(self, choices: Choices) -> None:
        super().__init__()
        self.preferences = Preferences.load()
        self._shared = self.preferences.under(choices)  # each source has its own signal
        self.acts = Actions(self)
        self.dashboard = Dashboard(self.acts)
        self.view = ScopeView(self.dashboard, self.acts, self.preferences)
        self.live = LiveMode(self.dashboard, self.acts, self.preferences, self.view)
        self.review = ReviewMode(self.dashboard, self.acts, self.view)
        self.tasks = Tasks(self.dashboard)
        banner = self.dashboard.banner
        self.opener = Opener(self, self.acts, self.tasks, banner)
        self.sources = Sources(self, self.acts, self.live, banner, self.go_live)
        self.exporter = Exporter(self, self.review, self.tasks, banner)
        self.menus = build_menus(self.menuBar(), self)
        self.setCentralWidget(self.dashboard)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(10, 0, 12, 0)
        self.statusBar().addWidget(self.dashboard.details, 1)
        self.statusBar().addPermanentWidget(Label("Not a medical device", "muted"))
        self.setAcceptDrops(True)
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() * 0.95))
        self.restoreGeometry(QByteArray.fromHex(self.preferences.geometry.encode()))
        for name in _SWITCHES:
            getattr(self.acts, name).setChecked(getattr(self.preferences, name))
        self._connect()
        self._bring_forward(None)
        self.set_theme(self.preferences.theme)
        self.dashboard.setFocus()

    def _connect(self) -> None:
        act = self.acts
        for action, handler in (
            (act.open, self._ask_for_file),
            (act.export, self.exporter.ask),
            (act.review_latest, self._review_latest),
            (act.quit, self.close),
            (act.pause, lambda: self._mode.toggle_pause()),
            (act.live, self._back_to_live),
            (act.columns, lambda: self._ask_how_to_read("column")),
            (act.motion, lambda: self._ask_how_to_read("motion")),
            (act.sampling_rate, lambda: self._ask_how_to_read("rate")),
            (act.paper_speed, lambda: self._ask_how_to_read("paper speed")),
            (act.zoom_in, lambda: self._mode.zoom(1 / _ZOOM_STEP)),
            (act.zoom_out, lambda: self._mode.zoom(_ZOOM_STEP)),
            (act.alerts, lambda: dialogs.AlertsDialog(self, self.preferences).open()),
            (act.shortcuts, lambda: dialogs.shortcuts_dialog(self, act).open()),
            (act.about, lambda: dialogs.about_dialog(self).open()),
        ):
            action.triggered.connect(handler)
        for action in (act.stages, act.raw, act.grid, act.biofeedback):
            action.triggered.connect(lambda: self._mode.redraw())
        self.dashboard.biofeedback.set_pace(self.preferences.pacer_per_min)
        self.dashboard.biofeedback.paced.connect(
            lambda per_min: setattr(self.preferences, "pacer_per_min", per_min)
        )
        self.dashboard.filters.changed.connect(
            lambda filters: self.choose(replace(self.choices, filters=filters))
        )
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    @property
    def _mode(self) -> LiveMode | ReviewMode:
        return self.live if self.review.document is None else self.review

    @property
    def choices(self) -> Choices:
        """Those for the source that is on the screen."""
        document = self.review.document
        options = self.live.request.options if document is None else document.options
        return replace(self._shared, signal=options.signal)

    @property
    def method(self) -> MethodEntry:
        """The method whose results are on the screen."""
        if (document := self.review.document) is not None and document.analysis.has_waveform:
            return find_method(document.analysis.method)
        scope = self.live.follower.scope
        signal = self.choices.main_signal or "ppg"
        return scope.method if scope else find_method(self.choices.method_for(signal), signal)

    def go_live(self, request: SourceRequest) -> None:
        if self.live.recording:
            self.dashboard.banner.say("A recording is running. Stop it before changing the source.")
            return
        self.tasks.cancel()
        self.live.start(request, self._shared)
        self._bring_forward(None)
        if request.lsl:
            self.live.request = replace(request, lsl=False)  # from now on the menu decides
            self.sources.publish(True)

    def open_file(
        self, path: Path, options: ReadOptions | None = None, play_speed: float | None = None
    ) -> None:
        def show(document: Document) -> None:
            self.preferences.note_recent(str(path.resolve()))
            self._bring_forward(document)
            if play_speed is not None:
                self.review.set_speed(play_speed)
                self.review.play()

        self.opener.open(path, options or ReadOptions(), self._shared, show)

    def choose(self, choices: Choices) -> None:
        """The signal is chosen for the source on the screen, and all else for every source."""
        live, document = self.live, self.review.document
        self._shared = choices
        self.preferences.remember(choices)
        if document is not None:
            live.choose(replace(choices, signal=live.request.options.signal))
            self.opener.analyse_again(document, choices, self._show_again)
        else:
            live.choose(choices)
            live.redraw()

    def _show_again(self, document: Document) -> None:
        before = self.review.document
        same_axis = (
            before is not None and before.recording.duration_s == document.recording.duration_s
        )
        self._bring_forward(document, keep_place=same_axis)

    def _ask_how_to_read(self, field: str) -> None:
        if (document := self.review.document) is None:
            dialog = self.sources.ask_how_to_read()
        else:
            dialog = self.opener.ask_how_to_read(document, self._shared, self._show_again)
        if dialog is not None:
            dialog.open_at(field)

    def _review_latest(self) -> None:
        if self.live.controls.latest is not None:
            self.open_file(self.live.controls.latest)

    def set_theme(self, name: str) -> None:
        self.preferences.theme = name
        theme = pick_theme(name)
        apply_theme(self, theme)
        self.dashboard.set_theme(theme)
        self._mode.redraw()

    def _follow_system_theme(self) -> None:
        self.set_theme(self.preferences.theme)

    def _back_to_live(self) -> None:
        if self.live.session is None:
            self.go_live(self.live.request)
        else:
            self.tasks.cancel()
            self._bring_forward(None)

    def _bring_forward(self, document: Document | None, keep_place: bool = False) -> None:
        """Show a recording, or the live signal. The board is read, and recorded, either way."""
        dashboard, reviewing = self.dashboard, document is not None
        before = self.review.document
        self.live.in_front = not reviewing
        self.acts.live.setEnabled(reviewing or self.live.session is None)
        self.menus["Intervals for HRV"].setEnabled(reviewing)  # live, only normal beats count
        for name in ("Signal", "Method"):
            self.menus[name].setEnabled(document is None or document.analysis.has_waveform)
        dashboard.live_button.setVisible(self.acts.live.isEnabled())
        dashboard.export_button.setVisible(reviewing)
        dashboard.pause_button.setVisible(not reviewing)
        if not keep_place:
            dashboard.banner.say("")
        if document is None:
            self.setWindowTitle(_TITLE)
            self.review.close()
            self.live.redraw()
            return
        self.live.redraw()
        self.setWindowTitle(f"{document.path.name} - {_TITLE}")
        if not keep_place or before is None or document.notes != before.notes:
            dashboard.banner.say(document.notes, "text", self.acts.cure_for(document.notes))
        self.review.open(document, keep_place)

    def _ask_for_file(self) -> None:
        recent = self.preferences.recent
        folder = Path(recent[0]).parent if recent else self.live.controls.folder
        self.opener.ask_for_file(folder, self.open_file)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        if files:
            self.open_file(Path(files[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.live.stop()
        self.tasks.cancel()
        self.review.close()
        self.view.sound.close()
        preferences = self.preferences
        for name in _SWITCHES:
            setattr(preferences, name, getattr(self.acts, name).isChecked())
        preferences.geometry = bytes(self.saveGeometry().data()).hex()
        preferences.save()
        event.accept()
