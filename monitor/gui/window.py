"""The main window: switches between the live signal and a recording, and owns the choices."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize, QUrl
from PySide6.QtGui import (
    QCloseEvent,
    QDesktopServices,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
)
from PySide6.QtWidgets import QFileDialog, QMainWindow

from monitor.dsp.choices import Choices
from monitor.dsp.methods import MethodEntry, find_method
from monitor.gui import dialogs, exporting
from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.menus import build_menus
from monitor.gui.modes.live import LiveMode
from monitor.gui.modes.review import ReviewMode
from monitor.gui.modes.scope_view import ScopeView
from monitor.gui.preferences import Preferences
from monitor.gui.tasks import Tasks
from monitor.gui.theme import apply_theme, pick_theme
from monitor.gui.widgets import Label
from monitor.live.request import SourceRequest
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions
from monitor.storage.recorder import default_folder

if TYPE_CHECKING:
    from collections.abc import Callable

    from monitor.review.document import Document

_TITLE = "Heart Monitor"
_FIRST_SIZE = QSize(1200, 690)
_ZOOM_STEP = 1.5
_FILE_KINDS = "Recordings (*.txt *.csv *.tsv *.log *.xlsx *.edf *.hea);;All files (*)"


class MainWindow(QMainWindow):
    def __init__(self, choices: Choices) -> None:
        super().__init__()
        self.preferences = Preferences.load()
        self.choices = self.preferences.under(choices)
        self.acts = Actions(self)
        self.dashboard = Dashboard(self.acts)
        self.view = ScopeView(self.dashboard, self.acts, self.preferences)
        self.live = LiveMode(self.dashboard, self.acts, self.preferences, self.view)
        self.review = ReviewMode(self.dashboard, self.acts, self.view)
        self.tasks = Tasks(self.dashboard)
        self.menus = build_menus(self.menuBar(), self)
        self.details = Label(tone="muted").shrinkable()
        self.setCentralWidget(self.dashboard)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(10, 0, 12, 0)
        self.statusBar().addWidget(self.details, 1)
        self.statusBar().addPermanentWidget(Label("Not a medical device", "muted"))
        self.setAcceptDrops(True)
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() * 0.95))
        self.restoreGeometry(QByteArray.fromHex(self.preferences.geometry.encode()))
        self.acts.raw.setChecked(self.preferences.raw)
        self.acts.beep.setChecked(self.preferences.beep)
        self._connect()
        self._bring_forward(None)
        self.set_theme(self.preferences.theme)
        self.dashboard.setFocus()

    def _connect(self) -> None:
        act, live = self.acts, self.live
        for action, handler in (
            (act.open, self._ask_for_file),
            (act.export, self._ask_where_to_export),
            (act.show_folder, self._show_folder),
            (act.choose_folder, self._choose_folder),
            (act.quit, self.close),
            (act.pause, lambda: self._mode.toggle_pause()),
            (act.live, self._back_to_live),
            (act.find_board, lambda: self.go_live(SourceRequest(baud=live.request.baud))),
            (act.demo_pulse, lambda: self.go_live(SourceRequest(demo="ppg"))),
            (act.demo_ecg, lambda: self.go_live(SourceRequest(demo="ecg"))),
            (act.zoom_in, lambda: self._mode.zoom(1 / _ZOOM_STEP)),
            (act.zoom_out, lambda: self._mode.zoom(_ZOOM_STEP)),
            (act.stages, lambda: self._mode.redraw()),
            (act.raw, lambda: self._mode.redraw()),
            (act.alerts, lambda: dialogs.AlertsDialog(self, self.preferences).open()),
            (act.shortcuts, lambda: dialogs.shortcuts_dialog(self, act).open()),
            (act.about, lambda: dialogs.about_dialog(self).open()),
        ):
            action.triggered.connect(handler)
        live.described.connect(self.details.setText)
        live.saved.connect(lambda path: self.preferences.note_recent(str(path.resolve())))
        self.dashboard.filters.changed.connect(
            lambda filters: self.choose(replace(self.choices, filters=filters))
        )
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    @property
    def _mode(self) -> LiveMode | ReviewMode:
        return self.live if self.review.document is None else self.review

    @property
    def method(self) -> MethodEntry:
        """The method whose results are on the screen."""
        if self.review.document is not None:
            return find_method(self.review.document.analysis.method)
        scope = self.live.follower.scope
        signal = self.choices.main_signal or "ppg"
        return scope.method if scope else find_method(self.choices.method_for(signal), signal)

    def go_live(self, request: SourceRequest) -> None:
        if self.live.recording:
            self.dashboard.banner.say("A recording is running. Stop it before changing the source.")
            return
        if request.demo and self.choices.signal not in (None, request.demo):
            self.choices = replace(self.choices, signal=None)
        self.tasks.cancel()
        self.live.start(request, self.choices)
        self._bring_forward(None)

    def open_file(
        self, path: Path, options: ReadOptions | None = None, play_speed: float | None = None
    ) -> None:
        given, choices = options or ReadOptions(), self.choices

        def work(progress: Callable[[float], None]) -> Document:
            from monitor.review.document import open_document

            return open_document(path, given, choices, progress)

        def done(document: Document) -> None:
            self.preferences.note_recent(str(path.resolve()))
            self._bring_forward(document)
            if play_speed is not None:
                self.review.set_speed(play_speed)
                self.review.play()

        def failed(error: MonitorError) -> None:
            if not isinstance(error, AmbiguousFileError):
                self._report(error)
                return
            question = dialogs.FileQuestion(self, error)
            question.accepted.connect(
                lambda: self.open_file(path, question.settled(given), play_speed)
            )
            question.open()

        self.tasks.run(f"Opening {path.name}", work, done, failed)

    def choose(self, choices: Choices) -> None:
        self.choices = choices
        self.preferences.remember(choices)
        self.live.choose(choices)
        if (document := self.review.document) is None:
            self.live.redraw()
            return
        self.tasks.run(
            "Analysing",
            lambda progress: document.analysed_with(choices, progress),
            lambda analysed: self._bring_forward(analysed, keep_place=True),
            self._report,
        )

    def export_to(self, out: Path) -> None:
        if self.review.document is not None:
            exporting.export_to(self.review.document, out, self.tasks, self.dashboard.banner)

    def _ask_where_to_export(self) -> None:
        if self.review.document is not None:
            exporting.ask_where(self, self.review.document, self.export_to)

    def set_theme(self, name: str) -> None:
        self.preferences.theme = name
        theme = pick_theme(name)
        apply_theme(self, theme)
        self.dashboard.set_theme(theme)
        self._mode.redraw()

    def _follow_system_theme(self) -> None:
        self.set_theme(self.preferences.theme)

    def _report(self, error: MonitorError) -> None:
        self.dashboard.banner.say(str(error), "alarm")

    def _back_to_live(self) -> None:
        if self.live.session is None:
            self.go_live(self.live.request)
        else:
            self.tasks.cancel()
            self._bring_forward(None)

    def _bring_forward(self, document: Document | None, keep_place: bool = False) -> None:
        """Show a recording, or the live signal. The board is read, and recorded, either way."""
        dashboard, reviewing = self.dashboard, document is not None
        self.live.in_front = not reviewing
        self.acts.live.setEnabled(reviewing or self.live.session is None)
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
        analysis = document.analysis
        self.setWindowTitle(f"{document.path.name} - {_TITLE}")
        dashboard.show_link(document.path.name + " (simulated)" * analysis.simulated, "muted")
        self.details.setText(
            f"{analysis.signal.upper()}  ·  {analysis.method}  ·  "
            f"{analysis.sample_rate_hz:.1f} Hz  ·  {analysis.lost_samples:,} samples lost"
        )
        if not keep_place:
            notes = (*analysis.assumptions, *analysis.warnings, document.corrections_problem or "")
            dashboard.banner.say(" ".join(notes).strip())
        self.review.open(document, keep_place)

    @property
    def _folder(self) -> Path:
        return Path(self.preferences.folder) if self.preferences.folder else default_folder()

    def _ask_for_file(self) -> None:
        recent = self.preferences.recent
        folder = Path(recent[0]).parent if recent else self._folder
        name, _ = QFileDialog.getOpenFileName(self, "Open a recording", str(folder), _FILE_KINDS)
        if name:
            self.open_file(Path(name))

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Save recordings in", str(self._folder)):
            self.preferences.folder = name

    def _show_folder(self) -> None:
        if not self._folder.is_dir() or not QDesktopServices.openUrl(
            QUrl.fromLocalFile(self._folder)
        ):
            self.dashboard.banner.say(f"Recordings are saved in {self._folder}")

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
        preferences.raw, preferences.beep = self.acts.raw.isChecked(), self.acts.beep.isChecked()
        preferences.geometry = bytes(self.saveGeometry().data()).hex()
        preferences.save()
        event.accept()
