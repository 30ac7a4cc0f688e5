"""The questions that the window asks, and its help."""

import re
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QKeySequence
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from monitor.gui.actions import GESTURES, Actions
from monitor.gui.preferences import Preferences
from monitor.gui.widgets import Label, Part, column, panel, row, scrolling
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ
from monitor.model.errors import AmbiguousFileError
from monitor.model.recording import ReadOptions
from monitor.model.version import __version__

_Button = QDialogButtonBox.StandardButton
# option: (question, unit, lowest, highest, suggestion); no sampling rate is ever suggested
_NUMBERS = {
    "rate": ("Samples per second", " Hz", MIN_RATE_HZ, MAX_RATE_HZ, 0.0),
    "paper-speed": ("Paper speed", " mm/s", 1.0, 500.0, 25.0),
}


class Dialog(QDialog):
    """Opens without stopping the window's own work."""

    def __init__(self, parent: QWidget, title: str, *parts: Part, asks: bool = True) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel if asks else _Button.Ok)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for each in buttons.buttons():
            each.setIcon(QIcon())
        self.ok = buttons.button(_Button.Ok)
        layout = column(*parts, buttons)
        layout.setContentsMargins(16, 16, 16, 16)
        self.setLayout(layout)
        self.finished.connect(self.deleteLater)


class FileQuestion(Dialog):
    """Asks what an ambiguous file leaves open, with a preview of it."""

    def __init__(self, parent: QWidget, error: AmbiguousFileError) -> None:
        self._option = error.option
        self.column, self.number = QComboBox(), QDoubleSpinBox()
        width = max((len(cells) for cells in (error.columns, *error.preview)), default=0)
        names = [*error.columns, *map(str, range(len(error.columns) + 1, width + 1))]
        self.preview = QTableWidget(len(error.preview), width)
        self.preview.setHorizontalHeaderLabels(names)
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        for line, cells in enumerate(error.preview):
            for place, cell in enumerate(cells):
                self.preview.setItem(line, place, QTableWidgetItem(cell))
        if error.option == "column":
            self.column.addItems(names)
            self.preview.currentCellChanged.connect(
                lambda _, place, *__: self.column.setCurrentIndex(place)
            )
            answer = row(Label("The signal is in column"), self.column, None)
        else:
            question, unit, lowest, highest, suggestion = _NUMBERS[error.option]
            self.number.setRange(0, highest)
            self.number.setSuffix(unit)
            self.number.setValue(suggestion)
            self.number.valueChanged.connect(lambda value: self.ok.setEnabled(value >= lowest))
            self.number.lineEdit().selectAll()
            answer = row(Label(question), self.number, None)
        parts = (Label(_asked_here(error)).wrapped(), self.preview, answer)
        super().__init__(parent, "One question about this file", *parts)
        self.ok.setEnabled(error.option != "rate")
        (self.column if error.option == "column" else self.number).setFocus()
        self.resize(620, 420)

    def settled(self, options: ReadOptions) -> ReadOptions:
        if self._option == "column":
            return replace(options, columns=(str(self.column.currentIndex() + 1),))
        if self._option == "rate":
            return replace(options, rate_hz=self.number.value())
        return replace(options, paper_speed_mm_s=self.number.value())


def _asked_here(error: AmbiguousFileError) -> str:
    """The message, with this dialog's own box in place of the flag that it stands for."""
    text = re.sub(rf"--{error.option} (?=\d)", "", str(error))
    return re.sub(rf"(?<=\s)--{error.option}( HZ)?", "the box below", text)


class AlertsDialog(Dialog):
    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        self._preferences = preferences
        self.enabled = QCheckBox("Sound an alert when the rate is")
        self.enabled.setChecked(preferences.alerts)
        self.low = QSpinBox(minimum=20, maximum=239, suffix=" bpm", value=preferences.low_bpm)
        self.high = QSpinBox(minimum=21, maximum=240, suffix=" bpm", value=preferences.high_bpm)
        self.low.valueChanged.connect(lambda low: self.high.setMinimum(low + 1))
        self.high.setMinimum(self.low.value() + 1)
        limits = row(Label("below"), self.low, Label("or above"), self.high, None)
        caution = Label("Not a medical device: never rely on these alerts.", "muted")
        super().__init__(parent, "Rate alerts", self.enabled, limits, caution)

    def accept(self) -> None:
        self._preferences.alerts = self.enabled.isChecked()
        self._preferences.low_bpm, self._preferences.high_bpm = self.low.value(), self.high.value()
        super().accept()


def shortcuts_dialog(parent: QWidget, actions: Actions) -> QDialog:
    native = QKeySequence.SequenceFormat.NativeText
    rows = [
        (action.shortcut().toString(native), action.text().replace("&", "").rstrip("…"))
        for action in actions.all
        if action.shortcuts()
    ]
    third = -(-len(rows) // 3)
    keys = row(*(_listing(rows[first : first + third]) for first in range(0, len(rows), third)))
    half = -(-len(GESTURES) // 2)
    mouse = row(_listing(GESTURES[:half]), _listing(GESTURES[half:]), None)
    headings = [
        Label(text, scale=1.15, bold=True) for text in ("Keys", "The mouse, in a recording")
    ]
    sheet = scrolling(panel(column(headings[0], keys, headings[1], mouse, None)))
    dialog = Dialog(parent, "Keys and mouse", (sheet, 1), asks=False)
    wanted = keys.sizeHint().expandedTo(mouse.sizeHint()) + QSize(
        60, mouse.sizeHint().height() + 160
    )
    dialog.resize(wanted.boundedTo(parent.screen().availableSize() * 0.95))
    return dialog


def _listing(rows: Sequence[tuple[str, str]]) -> QBoxLayout:
    sides = [Label("\n".join(cells[side] for cells in rows), bold=side == 0) for side in (0, 1)]
    listing = row(*(column(side, None) for side in sides))
    listing.setContentsMargins(0, 0, 12, 0)
    return listing


def about_dialog(parent: QWidget) -> QDialog:
    text = (
        "A pulse and ECG monitor for Arduino boards.\n"
        "This is not a medical device. Do not use it to diagnose or to watch over anyone."
    )
    title = Label(f"Heart Monitor {__version__}", scale=1.4, bold=True)
    return Dialog(parent, "About", title, Label(text), asks=False)
