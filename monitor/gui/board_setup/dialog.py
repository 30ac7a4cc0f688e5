"""Set up this board: choose the sensor, agree to replace the program, and watch the upload."""

import threading
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QWidget,
)

from monitor.device.setting import Setting
from monitor.device.sketch import write_sketch
from monitor.device.upload import uploader
from monitor.gui.board_setup.choices import ChoicesPage
from monitor.gui.widgets import Label, column, panel, row
from monitor.model.errors import MonitorError

_POLL_MS = 50
_DOUBLE_CLICK_MS = 500
_SIZE = (860, 450)  # fits a 1366 x 768 screen at 150%
_TEXT_WIDTH = 520
_SAVE = "Save the sketch…"


class _Upload:
    """Runs on a thread, which the program waits for if it is closed meanwhile."""

    def __init__(self, port: str, setting: Setting) -> None:
        self.port = port
        self.step, self.share = "", 0.0
        self.problem = ""
        self.thread = threading.Thread(target=self._run, args=(setting,), name="upload")
        self.thread.start()

    def _report(self, step: str, share: float) -> None:
        self.step, self.share = step, share

    def _run(self, setting: Setting) -> None:
        try:
            uploader.upload(self.port, setting, self._report)
        except MonitorError as error:
            self.problem = str(error)
        except Exception as error:  # or the dialog would report a success
            self.problem = f"That failed, by a fault in this program: {error!r}."


class SetupDialog(QDialog):
    """The port must be free. After `finished`, `uploaded_to` is the port that was set up."""

    def __init__(self, parent: QWidget, port: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up this board")
        self.uploaded_to: str | None = None
        self._upload: _Upload | None = None
        self._asked_port: str | None = None  # the one that the question on show names
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._follow_upload)

        self.choices = ChoicesPage(port)
        self.heading, self.message = Label(scale=1.3, bold=True).wrapped(), Label().wrapped()
        self.bar = QProgressBar(textVisible=False)
        for part in (self.heading, self.message, self.bar):
            part.setFixedWidth(_TEXT_WIDTH)
        words = column(None, self.heading, self.message, self.bar, None)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.choices)
        self._pages.addWidget(panel(row(None, words, None)))

        self.save, self.back = QPushButton(_SAVE), QPushButton("Back")
        self.close_button, self.onward = QPushButton("Close"), QPushButton()
        self.onward.setObjectName("primary")
        self._buttons = (self.save, self.back, self.close_button, self.onward)
        self.save.clicked.connect(self._save_sketch)
        self.back.clicked.connect(self._show_choices)
        self.close_button.clicked.connect(self.reject)
        self.onward.clicked.connect(self._go_on)
        self.choices.changed.connect(self._enable_onward)
        for button in self._buttons:
            button.setAutoDefault(False)  # a stray Enter must not replace a program
        layout = column((self._pages, 1), row(self.save, None, *self._buttons[1:]))
        layout.setContentsMargins(16, 16, 16, 16)
        self.setLayout(layout)
        self.resize(*_SIZE)
        self.finished.connect(self.deleteLater)
        self._show_choices()

    def reject(self) -> None:
        if self._upload is None:  # it takes seconds, and half a program is of no use
            super().reject()

    def _show_choices(self) -> None:
        self._asked_port = None
        self._pages.setCurrentWidget(self.choices)
        self._offer("Next", self.save, self.close_button)
        self._enable_onward()

    def _enable_onward(self) -> None:
        is_choosing = self._pages.currentWidget() is self.choices
        self.onward.setEnabled(not is_choosing or self.choices.port is not None)

    def _say(self, heading: str, message: str, tone: str = "text") -> None:
        self.heading.show_text(heading, tone)
        self.message.setText(message.replace("`heart-monitor sketch DIR`", f"“{_SAVE}”"))
        self.bar.setVisible(self._upload is not None)
        self._pages.setCurrentIndex(1)

    def _offer(self, onward: str, *others: QPushButton) -> None:
        self.onward.setText(onward)
        self.onward.setEnabled(True)
        for button in self._buttons:
            button.setVisible(button in others or (button is self.onward and bool(onward)))

    def _go_on(self) -> None:
        if self._asked_port is not None:
            self._start_upload(self._asked_port)
        elif self.choices.port is not None:
            self._ask(self.choices.port)
        else:
            self._show_choices()

    def _ask(self, port: str) -> None:
        setting, self._asked_port = self.choices.setting, port
        self._say(
            f"Replace the program on {port}?",
            f"The board gets Heart Monitor's firmware for: {setting.label}.\n\n"
            "The program that is on it now will be erased, and no copy is kept."
            + "\n\nTake off any electrodes first."
            * setting.has_electrodes,
        )
        self._offer("Replace the program", self.back, self.close_button)
        self.back.setFocus()
        self.onward.setEnabled(False)  # or a double click on Next would answer the question too
        QTimer.singleShot(_DOUBLE_CLICK_MS, self, self._enable_onward)

    def _start_upload(self, port: str) -> None:
        self._upload, self._asked_port = _Upload(port, self.choices.setting), None
        self._offer("")
        self._timer.start()
        self._follow_upload()

    def _follow_upload(self) -> None:
        upload = self._upload
        assert upload is not None
        if upload.thread.is_alive():
            self._say("Setting up the board", f"Keep it plugged in. {upload.step}…")
            self.bar.setRange(0, 100 if upload.share else 0)
            self.bar.setValue(round(100 * upload.share))
            return
        self._timer.stop()
        self._upload = None
        if upload.problem:
            self._say("The board is not set up", upload.problem, "alarm")
            self._offer("Try again", self.save, self.back, self.close_button)
        else:
            self.uploaded_to = upload.port
            self.accept()

    def _save_sketch(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, "Save the sketch in")
        if not folder:
            return
        setting = self.choices.setting
        try:
            path = write_sketch(Path(folder), setting.sensor, setting.accelerometer)
        except MonitorError as error:
            self._say("The sketch is not saved", str(error), "alarm")
        else:
            self._say(
                "The sketch is saved",
                f"Open {path} in the Arduino IDE, choose your board and its port, and press "
                "Upload. Leave this dialog open until then: it keeps the port free for the IDE.",
            )
        self._offer("", self.back, self.close_button)
