"""Small parts that the panels share. Every label shows its text as plain text."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QFocusEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from monitor.gui.control_names import in_window_words

SPACING = 8
NO_NUMBER = "\N{EN DASH}\N{EN DASH}"


class Label(QLabel):
    def __init__(
        self, text: str = "", tone: str = "text", scale: float = 1.0, bold: bool = False
    ) -> None:
        super().__init__()
        self._verbatim = False
        self.setTextFormat(Qt.TextFormat.PlainText)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setBold(bold)
        self.setFont(font)
        self.setProperty("tone", tone)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(text if self._verbatim else in_window_words(text))

    def verbatim(self) -> "Label":
        """For the words of the user or the board, in which nothing stands for a control."""
        self._verbatim = True
        return self

    def show_text(self, text: str, tone: str | None = None) -> None:
        self.setText(text)
        if tone is not None and tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().polish(self)

    def wrapped(self, centred: bool = False) -> "Label":
        self.setWordWrap(True)
        if centred:
            self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        return self

    def shrinkable(self) -> "Label":
        """A long text is cut short rather than widening the window."""
        self.setMinimumWidth(1)
        return self

    def yielding(self) -> "Label":
        """Stands at the right of whatever room the other parts leave."""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        return self.shrinkable()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.minimumWidth() != 1 or self.wordWrap() or self.sizeHint().width() <= self.width():
            super().paintEvent(event)
            return
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class NameBox(QLineEdit):
    """Keeps its text for the next use, but what is typed after a click replaces it."""

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.selectAll)  # once the click has placed the cursor


class ActionButton(QToolButton):
    """A class for the style sheet to name. Its padding would blank the icons of Qt's own."""


def button(action: QAction, name: str = "") -> QToolButton:
    made = ActionButton()
    made.setDefaultAction(action)
    made.setObjectName(name)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


Part = QWidget | QBoxLayout | None | tuple[QWidget | QBoxLayout, int]


def row(*parts: Part) -> QBoxLayout:
    """Parts side by side. None is a spring; a pair gives a part its share of the room."""
    return _fill(QHBoxLayout(), parts)


def column(*parts: Part) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts)


def _fill(layout: QBoxLayout, parts: tuple[Part, ...]) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(SPACING)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item, stretch)
        else:
            layout.addLayout(item, stretch)
    return layout


def panel(layout: QBoxLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


def scrolling(content: QWidget) -> QScrollArea:
    """Fills its place as usual, and gets scroll bars where a screen is too small for it."""
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


class Card(QFrame):
    def __init__(self, *parts: Part) -> None:
        super().__init__()
        self.setObjectName("card")
        layout = column(*parts)
        layout.setContentsMargins(12, 8, 12, 6)
        layout.setSpacing(2)
        self.setLayout(layout)

    def hasHeightForWidth(self) -> bool:
        return False  # or one wrapped label makes every part's preferred height its least
