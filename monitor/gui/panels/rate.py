"""The large rate read-out, with the state of the signal and what to try."""

from PySide6.QtCore import Qt

from monitor.gui.widgets import NO_NUMBER, Card, Label, row
from monitor.model.block import Signal
from monitor.model.verdicts import Reading
from monitor.model.wording import advice

_WIDTH = 250
_WITHOUT_BEATS = "No single beats are found, so there is no HRV."


class RateCard(Card):
    def __init__(self) -> None:
        self.title = Label("Heart rate", bold=True)
        self.number = Label(NO_NUMBER, "muted", bold=True)
        self.state = Label(scale=1.25, bold=True).wrapped(centred=True)
        self.hint = Label(tone="muted").wrapped(centred=True)
        unit = Label("bpm", "muted", scale=1.3)
        for label in (self.number, unit):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.number.setAccessibleName("Heart rate in beats per minute")
        self._unit = unit
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignHCenter)
        super().__init__(row(self.title), None, self.number, unit, None, self.state, self.hint)
        self.setFixedWidth(_WIDTH)

    def fit(self, compact: bool, low: bool) -> None:
        """`compact` leaves room for another panel, and `low` suits a small screen."""
        font = self.number.font()
        font.setPointSizeF(self.font().pointSizeF() * (3.5 if compact else 6 if low else 8))
        self.number.setFont(font)
        self.number.setFixedHeight(round(self.number.fontMetrics().capHeight() * 1.4))
        self.title.setText("Heart rate, bpm" if compact or low else "Heart rate")
        self._unit.setVisible(not compact and not low)
        self.hint.setMinimumHeight((2 if compact else 3) * self.hint.fontMetrics().height())

    def show_reading(
        self, reading: Reading | None, signal: Signal, alert: str = "", note: str = ""
    ) -> None:
        if reading is None:
            self.show_rate(None, "Listening", "muted")
        elif reading.bpm is None:
            hint = advice(signal, reading.quality)
            self.show_rate(None, reading.quality.capitalize(), "caution", hint)
        elif alert:
            self.show_rate(reading.bpm, alert, "alarm", _WITHOUT_BEATS * reading.without_beats)
        elif reading.without_beats:
            self.show_rate(reading.bpm, "From the spectrum alone", "caution", _WITHOUT_BEATS)
        else:
            self.show_rate(reading.bpm, "Good signal", "good", note)

    def show_rate(self, bpm: float | None, state: str, tone: str, hint: str = "") -> None:
        if bpm is None:
            self.number.show_text(NO_NUMBER, "muted")
        else:
            self.number.show_text(f"{bpm:.0f}", "alarm" if tone == "alarm" else "text")
        self.state.show_text(state, tone)
        self.hint.setText(hint)
