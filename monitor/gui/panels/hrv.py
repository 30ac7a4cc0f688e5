"""Heart-rate variability: a small panel for every review, and a view with room."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QWidget

from monitor.gui.plots.base import Plot
from monitor.gui.plots.corrections import LEGEND
from monitor.gui.plots.intervals import Bands, Poincare, Tachogram
from monitor.gui.theme import Theme
from monitor.gui.widgets import Card, Label, button, column, row
from monitor.model.results import Analysis

_MAIN_FIGURES = ("Mean RR", "SDNN", "RMSSD", "pNN50", "LF/HF", "Left out")


class Figures(QWidget):
    """Names and values, in as many pairs of columns as keep them low."""

    def __init__(self, columns: int) -> None:
        super().__init__()
        self.labels = [Label(tone=tone, scale=0.9) for tone in ("muted", "text") * columns]
        for index, label in enumerate(self.labels):
            side = Qt.AlignmentFlag.AlignRight if index % 2 else Qt.AlignmentFlag.AlignLeft
            label.setAlignment(Qt.AlignmentFlag.AlignTop | side)
            label.setContentsMargins(0, 0, 10 * (index % 2), 0)
        self.setLayout(row(*self.labels))
        self.rows: list[tuple[str, str]] = []

    def show_rows(self, rows: list[tuple[str, str]], tone: str) -> None:
        self.rows = rows
        height = -(-2 * len(rows) // len(self.labels))
        for index, label in enumerate(self.labels):
            part = rows[index // 2 * height :][:height]
            label.show_text(
                "\n".join(cells[index % 2] for cells in part), tone if index % 2 else None
            )


def _titled(title: str, plot: Plot, note: str = "") -> QBoxLayout:
    name, aside = (Label(text, "muted", 0.9) for text in (title, note))
    made = column(row(name, None, aside.shrinkable()), (plot, 1))
    made.setSpacing(0)
    return made


def _show_figures(analysis: Analysis, figures: Figures, remark: Label, main: bool) -> None:
    from monitor.dsp.rhythm.hrv import describe_hrv
    from monitor.export.facts import hrv_remarks

    rows = describe_hrv(analysis.hrv) if analysis.hrv else []
    doubted = analysis.hrv is not None and analysis.hrv.caution is not None
    shown = [cells for cells in rows if cells[0] in _MAIN_FIGURES or not main]
    figures.show_rows(shown, "caution" if doubted else "text")
    remark.show_text(" ".join(hrv_remarks(analysis)), "caution" if doubted else "muted")
    remark.setVisible(bool(remark.text()))


class HrvPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures, self.remark = Figures(1), Label(tone="muted", scale=0.9).wrapped()
        self.tachogram, self.poincare = Tachogram(names_markers=False), Poincare()
        plots = row(
            self.figures,
            (_titled("Tachogram, ms", self.tachogram), 2),
            (_titled("Poincaré plot, ms", self.poincare), 1),
        )
        layout = column((plots, 1), self.remark)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setContentsMargins(0, 4, 0, 0)

    def set_theme(self, theme: Theme) -> None:
        self.tachogram.set_theme(theme)
        self.poincare.set_theme(theme)

    def draw(self, analysis: Analysis) -> None:
        _show_figures(analysis, self.figures, self.remark, main=True)
        self.tachogram.draw(analysis)
        self.poincare.draw(analysis)


class HrvView(Card):
    def __init__(self, *actions: QAction) -> None:
        self.figures, self.remark = Figures(2), Label(tone="muted", scale=0.9).wrapped()
        self.tachogram, self.poincare, self.bands = (
            Tachogram(names_markers=True),
            Poincare(),
            Bands(),
        )
        self.title = Label(bold=True).shrinkable()
        hint = f"{LEGEND}  ·  click to go to a beat"
        spectrum = _titled("Spectrum of the intervals, ms²/Hz", self.bands)
        words = column(
            self.title, self.figures, self.remark, None, row(*map(button, actions), None)
        )
        words.setSpacing(4)
        left = column((_titled("Tachogram, ms", self.tachogram, hint), 4), (spectrum, 3))
        super().__init__(
            (row(words, (left, 2), (_titled("Poincaré plot, ms", self.poincare), 1)), 1)
        )

    def set_theme(self, theme: Theme) -> None:
        for plot in (self.tachogram, self.poincare, self.bands):
            plot.set_theme(theme)

    def draw(self, analysis: Analysis, title: str) -> None:
        self.title.setText(
            f"HRV: {title[0].lower()}{title[1:]}" + " (simulated)" * analysis.simulated
        )
        _show_figures(analysis, self.figures, self.remark, main=False)
        for plot in (self.tachogram, self.poincare, self.bands):
            plot.draw(analysis)
