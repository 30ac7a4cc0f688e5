"""The whole way, on a simulated Nano with its real bootloader."""

import numpy as np
import pytest
from PySide6.QtWidgets import QToolButton

from monitor.device.waveforms import SimulatedSensor
from monitor.gui.board_setup.dialog import SetupDialog
from monitor.live.request import SourceRequest
from tests.sketch.bare_board import BareBoard


def offer_to_set_up(window):
    buttons = window.findChildren(QToolButton)
    return next((one for one in buttons if "Set up" in one.text() and one.isVisible()), None)


def test_from_a_board_running_blink_to_the_right_rate(window, until, tmp_path, monkeypatch):
    # On a busy computer the simulator can happen to run at half speed, like an 8 MHz board.
    monkeypatch.setattr("monitor.device.timeline._HALF_SPEED", -1)
    samples, beats_s = SimulatedSensor("ppg", 96).take(60_000)
    with BareBoard(tmp_path, "old").plugged_in("ppg", samples) as port:
        window.go_live(SourceRequest(port))
        until(lambda: offer_to_set_up(window))
        offer_to_set_up(window).click()
        dialog = window.findChild(SetupDialog)
        dialog.onward.click()
        until(dialog.onward.isEnabled)
        dialog.onward.click()
        until(lambda: dialog.uploaded_to or dialog.onward.isVisible())
        assert dialog.uploaded_to == port, dialog.message.text()
        number = window.dashboard.rate.number
        until(lambda: number.text().isdigit())
        assert int(number.text()) == pytest.approx(60 / np.diff(beats_s[:10]).mean(), abs=4)
        window.close()
