"""How the window heads each state of the link, and which next steps it offers."""

from PySide6.QtGui import QAction

from monitor.device.source import LinkStatus
from monitor.gui.actions import Actions

PLUG_IN = "Plug the Arduino in. It is picked up by itself."
_BY_STATE = {
    "searching": "Looking for the board",
    "connecting": "Connecting",
    "streaming": "Measuring the sampling rate",
    "reconnecting": "Reconnecting",
    "failed": "The board cannot be read",
}
_BY_CAUSE = {
    "no board": "No board connected",
    "port": "The port cannot be opened",
    "silent": "The board is silent",
    "wrong baud": "Wrong baud rate",
    "foreign text": "The board sends no samples",
    "no waveform": "The board sends no waveform",
    "column": "The board does not send that column",
    "newer stream": "The board's firmware is too new",
    "sensor": "The sensor does not answer",
    "leads off": "Waiting for the electrodes",
    "disconnected": "Disconnected",
}
_CURED_BY_OUR_FIRMWARE = ("silent", "wrong baud", "foreign text", "no waveform", "newer stream")


def heading(status: LinkStatus) -> str:
    if status.state == "reconnecting" and not status.released:
        return _BY_STATE[status.state]
    return _BY_CAUSE.get(status.cause, _BY_STATE[status.state])


def next_steps(status: LinkStatus, actions: Actions, baud_given: bool = False) -> list[QAction]:
    """The likeliest first."""
    steps = [actions.reconnect] if status.released else []
    if status.cause == "wrong baud" and baud_given:
        return [*steps, actions.find_baud, actions.serial_monitor]
    if status.cause == "column":
        steps.append(actions.columns)
    if status.cause in _CURED_BY_OUR_FIRMWARE:
        steps += [actions.set_up, actions.serial_monitor]
    elif status.port and not status.released and status.cause not in ("no board", "port"):
        steps.append(actions.serial_monitor)
    return steps
