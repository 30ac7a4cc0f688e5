"""A message that waits to be read without stopping anything."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QPushButton, QToolButton

from monitor.gui.widgets import Label, button, row


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.label = Label().wrapped()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._said = ""
        self.offer_buttons: list[QToolButton] = []
        self._offers, dismiss = row(), QPushButton("Dismiss")
        dismiss.clicked.connect(self.hide)
        layout = row((self.label, 1), self._offers, dismiss)
        layout.setContentsMargins(12, 4, 4, 4)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, tone: str = "text", *offers: QAction | None) -> None:
        """The `offers` are the obvious next steps, and each gets a button."""
        self._said = text
        self.label.show_text(text, tone)
        for old in self.offer_buttons:
            old.hide()
            old.deleteLater()
        self.offer_buttons = [button(offer) for offer in offers if offer is not None]
        for new in self.offer_buttons:
            self._offers.addWidget(new)
        self.setVisible(bool(text))

    def withdraw(self, text: str) -> None:
        if self._said == text:
            self.say("")
