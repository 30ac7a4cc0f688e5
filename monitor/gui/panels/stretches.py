"""The table of figures for each stretch between markers."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTableWidget, QTableWidgetItem, QWidget

from monitor.gui.widgets import Label, button, column, row
from monitor.model.results import Analysis


class StretchPanel(QWidget):
    chosen = Signal(float, float)  # a stretch's start and end

    def __init__(self, *actions: QAction) -> None:
        super().__init__()
        self.table = table = QTableWidget()
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the keys stay with the recording
        table.setFrameShape(QTableWidget.Shape.NoFrame)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setMinimumHeight(50)
        table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 4)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight)
        table.horizontalHeader().setMinimumSectionSize(
            table.fontMetrics().horizontalAdvance("00:00:00.0")
        )
        table.cellClicked.connect(self._choose)
        self.remark = Label(tone="muted", scale=0.9).verbatim().wrapped()
        layout = column((table, 1), row((self.remark, 1), *map(button, actions)))
        layout.setSpacing(2)
        self.setLayout(layout)
        self._drawn: Analysis | None = None
        self._stretches: list[Analysis] = []

    def draw(self, analysis: Analysis, selected_s: tuple[float, float]) -> None:
        if analysis is not self._drawn:
            self._fill(analysis)
        for line, stretch in enumerate(self._stretches):
            font = self.table.font()
            font.setBold(
                len(self._stretches) > 1 and (stretch.start_s, stretch.end_s) == selected_s
            )
            if name := self.table.item(line, 0):
                name.setFont(font)

    def _fill(self, analysis: Analysis) -> None:
        from monitor.analysis.spans import between_markers
        from monitor.export.stretch_table import stretch_notes, stretch_rows

        self._drawn, self._stretches = analysis, between_markers(analysis)
        headings, *rows = stretch_rows(self._stretches)
        self.table.setColumnCount(len(headings))
        self.table.setHorizontalHeaderLabels(headings)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        if first := self.table.horizontalHeaderItem(0):
            first.setTextAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.setRowCount(len(rows))
        for line, cells in enumerate(rows):
            for place, cell in enumerate(cells):
                item = QTableWidgetItem(cell)
                side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                self.table.setItem(line, place, item)
        hint = (
            "Click a row for all its figures." if len(rows) > 1 else "Each marker starts a stretch."
        )
        starred = "* HRV means little there: click the row to see why."
        self.remark.setText(starred if stretch_notes(self._stretches) else hint)

    def _choose(self, line: int) -> None:
        self.chosen.emit(self._stretches[line].start_s, self._stretches[line].end_s)
