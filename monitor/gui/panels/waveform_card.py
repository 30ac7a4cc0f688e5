"""The waveform under its title, its unit and what its grid stands for."""

from monitor.gui.plots.waveform import Waveform
from monitor.gui.widgets import Card, Label, row
from monitor.live.frame import PULSE

_TITLES = {
    "centred": "Pulse, with its envelope",
    "clean": "ECG",
    "raw": "Raw signal",
    "intervals": "Beat intervals",
}


class WaveformCard(Card):
    def __init__(self) -> None:
        self.waveform, self._title = Waveform(), Label(bold=True)
        self.scale, self.caption = (Label(tone="muted").shrinkable() for _ in range(2))
        self.caption.yielding()
        super().__init__(row(self._title, self.scale, (self.caption, 1)), (self.waveform, 1))
        self.waveform.changed.connect(self._describe)

    def _describe(self) -> None:
        waveform = self.waveform
        if waveform.frame is None or not waveform.frame.curves:
            return
        if waveform.in_stages:
            self._title.setText("Stages")
            self.scale.setText("")
            return
        first, *others = waveform.frame.curves
        self._title.setText("ECG and pulse" if PULSE in others else _TITLES.get(first, ""))
        unit = "ms" if first == "intervals" else waveform.unit or "arbitrary units"
        if PULSE in others:
            unit = f"ECG in {unit}"
        self.scale.setText("  ·  ".join(filter(None, (unit, waveform.lanes[0].paper_legend))))
