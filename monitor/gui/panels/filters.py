"""The settings of the chosen method, beside the stage view."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QPushButton

from monitor.dsp.methods import MethodEntry
from monitor.dsp.settings import SETTINGS, FilterSettings
from monitor.gui.widgets import Card, Label, panel, row


class FilterPanel(Card):
    changed = Signal(FilterSettings)

    def __init__(self) -> None:
        self.boxes = {name: _box(name) for name in SETTINGS}
        self._rows = {}
        for name, box in self.boxes.items():
            label = Label(SETTINGS[name].label, "muted", 0.9).wrapped()
            self._rows[name] = panel(row((label, 1), box))
            self._rows[name].hide()
        self._title = Label(bold=True)
        self._summary = Label(tone="muted").wrapped()
        self._reset = QPushButton("Reset to the defaults")
        super().__init__(self._title, self._summary, *self._rows.values(), None, self._reset)
        self._shown: tuple[MethodEntry, FilterSettings] | None = None
        self._reset.clicked.connect(lambda: self.changed.emit(FilterSettings()))
        for name, box in self.boxes.items():
            box.valueChanged.connect(lambda value, name=name: self._edited(name, value))

    def show_method(self, method: MethodEntry, filters: FilterSettings) -> None:
        if self._shown == (method, filters):
            return
        self._shown = None  # setting the boxes is no edit
        self._title.setText(f"Method: {method.name}")
        note = "" if method.settings else "This method sets its own filters."
        self._summary.setText("A level of 0 adapts." if "threshold" in method.settings else note)
        self._summary.setVisible(bool(self._summary.text()))
        self._reset.setVisible(bool(method.settings))
        for name, box in self.boxes.items():
            self._rows[name].setVisible(name in method.settings)
            box.setValue(getattr(filters, name) or 0)
        self._shown = (method, filters)

    def _edited(self, name: str, value: float) -> None:
        if self._shown is not None:
            whole = self.boxes[name].decimals() == 0
            changes: dict = {name: (round(value) if whole else value) or None}  # type: ignore[type-arg]
            self.changed.emit(replace(self._shown[1], **changes))


def _box(name: str) -> QDoubleSpinBox:
    setting, default = SETTINGS[name], getattr(FilterSettings(), name)
    box = QDoubleSpinBox()
    box.setDecimals(0 if isinstance(default, int) else 2)
    box.setRange(setting.lowest, setting.highest)
    box.setSingleStep(setting.step)
    box.setSuffix(f" {setting.unit}".rstrip())
    box.setKeyboardTracking(False)
    box.setAccessibleName(setting.label)
    box.setFixedWidth(96)
    return box
