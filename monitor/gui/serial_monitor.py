"""The lines that the board prints, as they come, and a box to send it one."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontDatabase, QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from monitor.device.transcript import KEPT_LINES, Transcript
from monitor.gui.modes.live import LiveMode
from monitor.gui.widgets import Label, column, row

_REFRESH_MS = 250


class SerialMonitor(QDialog):
    def __init__(self, parent: QWidget, live: LiveMode) -> None:
        super().__init__(parent)
        self.setWindowTitle("Serial monitor")
        self._live = live
        self._shown: tuple[Transcript | None, int] = (None, 0)  # and its count of lines
        self.state = Label(tone="muted").verbatim().shrinkable()
        self.hold = QCheckBox("Hold still")
        self.lines = QPlainTextEdit(readOnly=True, maximumBlockCount=KEPT_LINES)
        self.lines.setPlaceholderText("Nothing has arrived yet.")
        self.lines.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.lines.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.command = QLineEdit(placeholderText="A line for a sketch that waits for a command")
        self.send_button = QPushButton("Send", default=True)  # so that Enter sends too
        self.send_button.clicked.connect(self._send)
        layout = column(
            row((self.state, 1), self.hold), (self.lines, 1), row(self.command, self.send_button)
        )
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)
        self.resize(520, 380)
        self.command.setFocus()
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._timer.stop()

    def refresh(self) -> None:
        session, status = self._live.session, self._live.follower.status
        reachable = bool(status.port) and status.cause not in ("no board", "port")
        is_open = reachable and not status.released
        self.send_button.setEnabled(reachable and self._live.request.demo is None)
        if session is None:
            self.state.setText("No port is open")
            return
        transcript = session.transcript
        speed = f" at {transcript.baud} baud" if transcript.baud else ""
        self.state.setText(status.port + speed if is_open else "No port is open")
        shown = (transcript, transcript.line_count)
        if shown != self._shown and not self.hold.isChecked():
            self._shown = shown
            self.lines.setPlainText("\n".join(transcript.lines))
            self.lines.verticalScrollBar().setValue(self.lines.verticalScrollBar().maximum())

    def _send(self) -> None:
        if self._live.session is not None:
            if self._live.follower.status.released:  # as that of a sketch that waited too long
                self._live.session.reconnect()
            self._live.session.send(self.command.text())
            self.command.clear()
