"""The buttons that move through a recording, above its overview."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from monitor.gui.actions import Actions
from monitor.gui.plots.trend import Overview
from monitor.gui.widgets import Card, Label, button, row

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
_OVERVIEW_PIXELS, _LOW_OVERVIEW_PIXELS = 92, 58


class Transport(Card):
    def __init__(self, actions: Actions) -> None:
        self.overview, self.position, self.speed = Overview(), Label().shrinkable(), QComboBox()
        self.speed.addItems([f"{speed:g}\N{MULTIPLICATION SIGN}" for speed in SPEEDS])
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.speed.setAccessibleName("Playing speed")
        play_button = button(actions.pause, "primary")
        play_button.setMinimumWidth(72)
        steps = [button(actions.previous_beat), button(actions.next_beat)]
        zooms = [button(actions.zoom_out), button(actions.zoom_in)]
        self._spare_buttons = (*steps, *zooms)  # the arrow keys and the wheel do as much
        buttons = row(
            play_button, self.speed, *steps, self.position, None, button(actions.hrv_view),
            button(actions.calipers), button(actions.add_beat), button(actions.remove_beat),
            button(actions.undo), *zooms, button(actions.zoom_all),
        )  # fmt: skip
        super().__init__(buttons, self.overview)

    def fit(self, narrow: bool, low: bool) -> None:
        for spare in self._spare_buttons:
            spare.setVisible(not narrow)
        self.overview.setFixedHeight(_LOW_OVERVIEW_PIXELS if low else _OVERVIEW_PIXELS)
