"""What the window shows until samples come: the state of the link, and what to do."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from monitor.gui.actions import Actions
from monitor.gui.widgets import Card, Label, button, column, row

_SHOWN_MESSAGES = 4
_LONGEST_MESSAGE = 80


class Welcome(Card):
    def __init__(self, actions: Actions) -> None:
        self.title = Label(scale=2, bold=True).wrapped(centred=True)
        self.text = Label(tone="muted", scale=1.15).wrapped(centred=True)
        self.board_says = Label().verbatim().wrapped(centred=True).shrinkable()
        for label in (self.text, self.board_says):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.demo_button = button(actions.demo_pulse, "primary")
        self.steps = {
            actions.reconnect: button(actions.reconnect),
            actions.find_baud: button(actions.find_baud, "primary"),
            actions.columns: button(actions.columns, "primary"),
            actions.set_up: button(actions.set_up, "primary"),
            actions.serial_monitor: button(actions.serial_monitor),
        }
        self._open_button = button(actions.open)
        buttons = row(None, *self.steps.values(), self.demo_button, self._open_button, None)
        middle = column(None, self.title, self.text, self.board_says, buttons, None)
        middle.setSpacing(18)
        super().__init__((row(None, (middle, 4), None), 1))

    def show_state(
        self, title: str, text: str, messages: Sequence[str], steps: Sequence[QAction]
    ) -> None:
        """Without `steps` toward a working board, the demo and a file are offered."""
        self.title.setText(title)
        self.text.setText(text)
        latest = [message[:_LONGEST_MESSAGE] for message in messages[-_SHOWN_MESSAGES:]]
        self.board_says.setText("\n".join(["The board says:", *latest]) if latest else "")
        self.board_says.setVisible(bool(latest))
        for action, step in self.steps.items():
            step.setVisible(action in steps)
        self.demo_button.setVisible(not steps)
        self._open_button.setVisible(not steps)
