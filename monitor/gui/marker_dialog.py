"""Asks for a marker's name and time."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QLineEdit, QPushButton, QWidget

from monitor.gui.dialogs import Dialog
from monitor.gui.widgets import Label, Part, row
from monitor.model.recording import Marker
from monitor.model.wording import clock

_LONGEST_NAME = 200


class MarkerDialog(Dialog):
    """For a new marker at the cursor; or, given `markers`, for one of those."""

    settled = Signal(object, object)  # the marker before and after; None where there is none

    def __init__(
        self, parent: QWidget, cursor_s: float, duration_s: float, markers: Sequence[Marker] = ()
    ) -> None:
        self._markers, self._duration_s = markers, duration_s
        self.choice, self.name = QComboBox(), QLineEdit(placeholderText="such as: stood up")
        self.name.setMaxLength(max([_LONGEST_NAME, *(2 * len(each.text) for each in markers)]))
        self.time = QDoubleSpinBox(decimals=3, maximum=duration_s, suffix=" s", value=cursor_s)
        self.to_cursor, self.delete = QPushButton("At the cursor"), QPushButton("Delete")
        self.to_cursor.clicked.connect(lambda: self.time.setValue(cursor_s))
        self.delete.clicked.connect(self._delete)
        parts: list[Part] = [
            row(Label("Name"), self.name),
            row(Label("Time"), self.time, self.to_cursor, None),
        ]
        if markers:
            parts.insert(0, row((self.choice, 1), self.delete))
        super().__init__(parent, "Change a marker" if markers else "Add a marker", *parts)
        for other in (self.to_cursor, self.delete):
            other.setAutoDefault(False)  # Enter means OK
        self.name.textChanged.connect(lambda text: self.ok.setEnabled(bool(text.strip())))
        self.ok.setEnabled(False)
        self.choice.addItems([f"{clock(each.time_s)}  {each.text[:60]}" for each in markers])
        self.choice.currentIndexChanged.connect(self._show_chosen)
        if markers:
            distances_s = [abs(each.time_s - cursor_s) for each in markers]
            self.choice.setCurrentIndex(distances_s.index(min(distances_s)))
            self._show_chosen()
        self.name.setFocus()
        self.setMinimumWidth(380)

    @property
    def _old(self) -> Marker | None:
        return self._markers[self.choice.currentIndex()] if self._markers else None

    def _show_chosen(self) -> None:
        if old := self._old:
            self.name.setText(old.text)
            self.name.selectAll()
            self.time.setValue(old.time_s)

    def _delete(self) -> None:
        self.settled.emit(self._old, None)
        self.reject()

    def accept(self) -> None:
        old, time_s = self._old, min(self.time.value(), self._duration_s)
        if old and abs(old.time_s - time_s) < 0.001:  # only rounded by the box
            time_s = old.time_s
        self.settled.emit(old, Marker(time_s, self.name.text().strip()))
        super().accept()
