"""The biofeedback view: the rate from beat to beat, RMSSD and breathing, beside a pacer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from monitor.gui.actions import Actions
from monitor.gui.plots.ink import Dots
from monitor.gui.plots.pacer import FASTEST_PER_MIN, SLOWEST_PER_MIN, Pacer
from monitor.gui.plots.trend import Trend
from monitor.gui.theme import Theme
from monitor.gui.widgets import NO_NUMBER, Card, Label, button, column, row
from monitor.live.traces import Curve
from monitor.model.wording import advice

if TYPE_CHECKING:
    from monitor.live.scope import Scope

SHOWN_S = 60
_STEPS_PER_BREATH = 2  # the slider moves by half a breath a minute


class Figure(Card):
    """A number with its name and unit, or the reason why there is none."""

    def __init__(self, name: str, unit: str) -> None:
        self._unit = unit
        self.number = Label(NO_NUMBER, "muted", scale=3, bold=True)
        self.number.setAccessibleName(f"{name}, {unit}")
        self.note = Label(tone="muted").wrapped()
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.note.setFixedHeight(3 * self.note.fontMetrics().height())
        super().__init__(Label(name, bold=True).shrinkable(), self.number, self.note)

    def show_value(self, value: float | None, reason: str = "", decimals: int = 0) -> None:
        if value is None:
            self.number.show_text(NO_NUMBER, "muted")
            self.note.setText(reason)
        else:
            self.number.show_text(f"{value:.{decimals}f}", "text")
            self.note.setText(f"{self._unit}. {reason}" if reason else self._unit)


class BiofeedbackView(QWidget):
    paced = Signal(float)  # breaths a minute

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.rate = Figure("Heart rate", "bpm")
        self.rmssd = Figure("RMSSD", "ms, over the last minute's normal beats")
        self.breathing = Figure("Breathing", "breaths a minute")
        self.plot, self.pacer, self.pace_label = Trend(), Pacer(), Label()
        self._beats = self.plot.add(Dots(5))
        self.pace = QSlider(Qt.Orientation.Horizontal)
        self.pace.setPageStep(_STEPS_PER_BREATH)
        self.pace.setRange(SLOWEST_PER_MIN * _STEPS_PER_BREATH, FASTEST_PER_MIN * _STEPS_PER_BREATH)
        self.pace.setAccessibleName("The pacer's breaths a minute")
        self.pace.valueChanged.connect(lambda step: self.set_pace(step / _STEPS_PER_BREATH))
        self.pace_label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        title = row(Label("Heart rate from beat to beat", bold=True), Label("bpm", "muted"), None)
        figures = row((self.rate, 1), (self.rmssd, 1), (self.breathing, 1))
        pacing = Card(
            row(Label("Pacer", bold=True), None, button(actions.leave_biofeedback)),
            (self.pacer, 1),
            self.pace_label,
            self.pace,
        )
        pacing.setFixedWidth(280)
        self.setLayout(row((column(figures, (Card(title, (self.plot, 1)), 1)), 1), pacing))

    def set_theme(self, theme: Theme) -> None:
        self.plot.set_theme(theme)
        self.pacer.set_theme(theme)
        self._beats.set_colour(theme.alarm)

    def set_pace(self, per_min: float) -> None:
        self.pace.setValue(round(min(max(per_min, 0), FASTEST_PER_MIN) * _STEPS_PER_BREATH))
        per_min = self.pace.value() / _STEPS_PER_BREATH
        self.pace_label.setText(f"{per_min:g} breaths a minute")
        self.pacer.set_pace(per_min)
        self.paced.emit(per_min)

    def draw(self, scope: Scope) -> None:
        reading, rhythm = scope.reading, scope.rhythm
        shown = rhythm.times_s > scope.now_s - SHOWN_S
        rates = Curve(rhythm.times_s[shown] - scope.now_s, rhythm.bpm[shown])
        self.plot.draw(rates, (-SHOWN_S, 0))
        self._beats.place(rates.times_s, rates.values)
        if reading is None or reading.bpm is None:
            self.withhold("Waits for a good signal.")
            if reading is not None:
                hint = advice(scope.signal, reading.quality)
                self.rate.show_value(None, f"{reading.quality.capitalize()}. {hint}")
            return
        if reading.without_beats:
            self.rate.show_value(reading.bpm, "From the spectrum alone.")
            self.rmssd.show_value(None, "No single beats are found.")
        else:
            self.rate.show_value(reading.bpm)
            self.rmssd.show_value(rhythm.rmssd_ms, rhythm.why_no_rmssd)
        unsure = "Needs half a minute of even breathing." if reading.breaths_per_min is None else ""
        self.breathing.show_value(reading.breaths_per_min, unsure, decimals=1)

    def withhold(self, reason: str) -> None:
        for figure in (self.rate, self.rmssd, self.breathing):
            figure.show_value(None, reason)
