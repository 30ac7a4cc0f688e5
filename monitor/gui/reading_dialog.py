"""Lets the user say how a file or a board's lines are to be read."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QWidget

from monitor.gui.dialogs import Dialog
from monitor.gui.widgets import Label, panel, row
from monitor.model.block import MAX_RATE_HZ, Wanted
from monitor.model.errors import UsageError
from monitor.model.recording import ReadOptions

_FASTEST_PAPER_MM_S = 500


class ReadingDialog(Dialog):
    """`columns` are offered; any other can be typed, by its name or its number from 1."""

    settled = Signal(ReadOptions)

    def __init__(
        self,
        parent: QWidget,
        source: str,
        options: ReadOptions,
        columns: Sequence[str],
        in_use: Sequence[str],
        is_file: bool,
    ) -> None:
        self._options = options
        automatic = (
            f"Automatic (now {in_use[0]})" if in_use and not options.columns else "Automatic"
        )
        self.column = _column_box(columns, options.columns[:1], automatic, "Signal column")
        self.second = _column_box(columns, options.columns[1:], "None", "Second column")
        self.axes = [
            _column_box(columns, options.motion[index : index + 1], axis, f"Accelerometer {axis}")
            for index, axis in enumerate("XYZ")
        ]
        both = options.signal == "both"
        self.rate = _number_box(options.rate_hz, MAX_RATE_HZ, " Hz", "Automatic")
        self.paper_speed = _number_box(
            options.paper_speed_mm_s, _FASTEST_PAPER_MM_S, " mm/s", "None"
        )
        self.problem = Label(tone="alarm").wrapped()
        form = QFormLayout()
        form.addRow(Label("ECG column" if both else "Signal column"), self.column)
        form.addRow(Label("Pulse column" if both else "Second pulse channel"), self.second)
        form.addRow(Label("Accelerometer columns"), panel(row(*((axis, 1) for axis in self.axes))))
        form.addRow(Label("Sampling rate"), self.rate)
        if is_file:
            form.addRow(Label("Paper speed of a digitized strip"), self.paper_speed)
        fields = QWidget()
        fields.setLayout(form)
        form.setContentsMargins(0, 4, 0, 0)
        about = Label(f"These settings are for {source} only.", "muted").verbatim().wrapped()
        super().__init__(parent, "Columns and sampling rate", about, fields, self.problem)

    def open_at(self, field: str) -> None:
        boxes = {"motion": self.axes[0], "rate": self.rate, "paper speed": self.paper_speed}
        self.open()
        boxes.get(field, self.column).setFocus(Qt.FocusReason.TabFocusReason)

    def accept(self) -> None:
        if self.second.currentText().strip() and not self.column.currentText().strip():
            self.problem.setText("Choose the first column too.")
            return
        if len(motion := _named(self.axes)) not in (0, 3):
            self.problem.setText("Choose all three accelerometer columns, or none.")
            return
        try:
            options = replace(
                self._options,
                columns=_named([self.column, self.second]),
                motion=motion,
                rate_hz=self.rate.value() or None,
                paper_speed_mm_s=self.paper_speed.value() or None,
            )
        except UsageError as error:
            self.problem.setText(str(error))
            return
        super().accept()
        self.settled.emit(options)


def with_signal(options: ReadOptions, signal: Wanted | None) -> ReadOptions:
    """The chosen columns stay, as far as they can mean the same for the new signal."""
    columns = options.columns
    if options.signal == "both" != signal:
        columns = {"ecg": columns[:1], "ppg": columns[1:]}.get(signal or "", ())
    elif signal == "both" and len(columns) != 2:
        columns = ()
    return replace(options, signal=signal, columns=columns)


def _column_box(
    columns: Sequence[str], chosen: Sequence[str], when_empty: str, name: str
) -> QComboBox:
    box = QComboBox(editable=True)
    box.addItems(["", *columns])
    box.setCurrentText(next(iter(chosen), ""))
    box.setAccessibleName(name)
    box.setCompleter(None)  # type: ignore[arg-type] # or a typed "1" would become "12"
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    if (line := box.lineEdit()) is not None:
        line.setPlaceholderText(when_empty)
    return box


def _number_box(value: float | None, highest: float, unit: str, when_zero: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=3, maximum=highest, suffix=unit)
    box.setSpecialValueText(when_zero)
    box.setValue(value or 0)
    return box


def _named(boxes: Sequence[QComboBox]) -> tuple[str, ...]:
    return tuple(name for box in boxes if (name := box.currentText().strip()))
