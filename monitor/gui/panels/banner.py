"""A message that waits to be read without stopping anything."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QPushButton

from monitor.gui.widgets import Label, row


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.label = Label().wrapped()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._said = ""
        self._offer: QAction | None = None
        self.offer_button, dismiss = QPushButton(), QPushButton("Dismiss")
        self.offer_button.clicked.connect(lambda: self._offer and self._offer.trigger())
        dismiss.clicked.connect(self.hide)
        layout = row((self.label, 1), self.offer_button, dismiss)
        layout.setContentsMargins(12, 4, 4, 4)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, tone: str = "text", offer: QAction | None = None) -> None:
        """`offer` is the obvious next step, and gets a button."""
        self._said, self._offer = text, offer
        self.label.show_text(text, tone)
        self.offer_button.setText(offer.iconText() if offer else "")
        self.offer_button.setVisible(offer is not None)
        self.setVisible(bool(text))

    def withdraw(self, text: str) -> None:
        if self._said == text:
            self.say("")
