"""The Record button, markers, and what the window says of the file."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog

from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.preferences import Preferences
from monitor.live.session import Session
from monitor.model.block import Signal
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker
from monitor.model.wording import clock
from monitor.storage.recorder import default_folder, new_recording_path


class RecordingControls:
    def __init__(self, dashboard: Dashboard, actions: Actions, preferences: Preferences) -> None:
        self._dashboard, self._actions, self._preferences = dashboard, actions, preferences
        self.markers: list[Marker] = []  # on the present stream's time axis
        self.latest: Path | None = None  # the last recording that has ended
        self._running: Path | None = None
        self._marked = 0  # in this recording
        actions.choose_folder.triggered.connect(lambda: self._choose_folder())
        actions.show_folder.triggered.connect(lambda: self._show_folder())

    @property
    def folder(self) -> Path:
        return self._preferences.chosen_folder or default_folder()

    def toggle(self, session: Session, signal: Signal) -> None:
        if session.wants_recording:
            self.note_state(session)
            session.stop_recording()
            return
        self._marked = 0
        try:
            session.start_recording(new_recording_path(signal, self._preferences.chosen_folder))
        except MonitorError as error:
            self._dashboard.banner.say(str(error), "alarm", self._actions.choose_folder)

    def mark(self, session: Session) -> str:
        """Gives the marker's name."""
        self._marked += 1
        box = self._dashboard.marker_name
        text = box.text().strip() or f"Marker {self._marked}"
        self.markers.append(Marker(session.mark(text), text))
        box.clearFocus()  # so that M drops the next one
        return text

    def note_state(self, session: Session) -> None:
        """Notice a file that has ended, by Stop, a full disk or the start of another stream."""
        recorder = session.recorder
        running = recorder.path if recorder and session.wants_recording else None
        if self._running not in (None, running):
            self.latest = self._running
            self._preferences.note_recent(str(self._running.resolve()))
        self._running = running

    def show(self, session: Session | None, in_front: bool, has_signal: bool) -> None:
        dashboard, actions = self._dashboard, self._actions
        if session is not None:
            self.note_state(session)
        recorder = session.recorder if session else None
        recording = session is not None and session.wants_recording
        actions.record.setEnabled(recording or (in_front and has_signal))
        actions.mark.setEnabled(recording or (actions.publish.isChecked() and has_signal))
        actions.set_up.setEnabled(not recording)
        actions.review_latest.setEnabled(self.latest is not None)
        dashboard.marking.setVisible(actions.mark.isEnabled())
        dashboard.record_button.setVisible(recording or in_front)
        elapsed = clock(recorder.duration_s) if recorder else ""
        actions.record.setIconText(f"■ Stop  {elapsed}" if recording else "● Record")
        dashboard.review_button.setVisible(bool(recorder and in_front and not recording))
        if recorder is None or not (recording or in_front):
            dashboard.saving.setText("")
        elif recorder.error:
            dashboard.saving.show_text(f"Not saving to {recorder.path.name}", "alarm")
        elif recording:
            marks = f"{self._marked} marked  ·  " if self._marked else ""
            dashboard.saving.show_text(f"{marks}Recording to {recorder.path.name}", "muted")
        else:
            dashboard.saving.show_text(f"Saved {recorder.path.name}", "muted")

    def _choose_folder(self) -> None:
        title = "Save recordings in"
        if name := QFileDialog.getExistingDirectory(self._dashboard, title, str(self.folder)):
            self._preferences.folder = name

    def _show_folder(self) -> None:
        if not self.folder.is_dir() or not QDesktopServices.openUrl(
            QUrl.fromLocalFile(self.folder)
        ):
            self._dashboard.banner.say(f"Recordings are saved in {self.folder}")
