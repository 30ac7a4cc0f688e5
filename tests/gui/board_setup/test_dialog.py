"""Set up this board."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from monitor.device import ports
from monitor.device.ports import PortInfo
from monitor.device.setting import SETTINGS, Setting
from monitor.device.upload import uploader
from monitor.gui.board_setup.dialog import SetupDialog
from monitor.model.errors import MonitorError

NANO, OTHER = PortInfo("COM7", "CH340", True), PortInfo("COM8", "CP2102", True)


@pytest.fixture
def plugged(monkeypatch):
    found = [NANO]
    monkeypatch.setattr(ports, "list_ports", lambda: list(found))
    return found


@pytest.fixture
def uploads(monkeypatch):
    """Stands in for the uploader, which gets half way and waits for `uploads.end(error)`."""

    class Uploads(list):
        def end(self, error=None):
            self.error = error
            may_end.release()

    def upload(port, setting, progress):
        asked.append((port, setting))
        progress("Writing", 0.5)
        may_end.acquire(timeout=30)
        if asked.error:
            raise asked.error

    asked, may_end = Uploads(), threading.Semaphore(0)
    monkeypatch.setattr(uploader, "upload", upload)
    return asked


@pytest.fixture
def open_dialog(qtbot, plugged, monkeypatch):
    monkeypatch.setattr("monitor.gui.board_setup.choices._LOOK_MS", 20)
    qtbot.addWidget(parent := QWidget())

    def open_dialog(port=None):
        dialog = SetupDialog(parent, port)
        dialog.open()
        return dialog

    return open_dialog


def agree(dialog, until):
    dialog.onward.click()
    until(dialog.onward.isEnabled)
    dialog.onward.click()


def test_each_setting_can_be_chosen_and_shows_its_own_wiring(open_dialog):
    dialog, pictures = open_dialog(), []
    for setting in SETTINGS:
        dialog.choices.accelerometer.setChecked(False)
        dialog.choices.sensors[setting.sensor].click()
        dialog.choices.accelerometer.setChecked(setting.accelerometer)
        assert dialog.choices.setting == setting
        assert dialog.choices.wiring.picture.renderer().isValid()
        if not setting.accelerometer:
            pictures.append(dialog.choices.wiring.grab().toImage())
    assert [pictures.count(picture) for picture in pictures] == [1] * 4
    dialog.choices.sensors["both"].click()
    assert dialog.choices.setting == Setting("both")
    assert dialog.width() <= 900 and dialog.height() <= 470


def test_neither_a_double_click_nor_enter_replaces_a_program(open_dialog, uploads, qtbot, until):
    dialog = open_dialog()
    dialog.onward.click()
    dialog.onward.click()
    assert dialog.heading.text() == "Replace the program on COM7?"
    until(dialog.onward.isEnabled)
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    dialog.close_button.click()
    assert (uploads, dialog.uploaded_to) == ([], None)


def test_it_stays_open_while_it_writes_and_can_try_again(open_dialog, uploads, until):
    dialog = open_dialog()
    dialog.choices.sensors["max30102"].click()
    agree(dialog, until)
    until(lambda: dialog.bar.value() == 50)
    dialog.close()
    assert dialog.isVisible()
    uploads.end(MonitorError("Check its USB cable, or use `heart-monitor sketch DIR`."))
    until(dialog.onward.isVisible)
    assert dialog.message.text() == "Check its USB cable, or use “Save the sketch…”."
    assert dialog.uploaded_to is None
    agree(dialog, until)
    uploads.end()
    until(lambda: dialog.uploaded_to == "COM7")
    assert uploads == [("COM7", Setting("max30102"))] * 2


def test_it_follows_the_ports_but_never_guesses_among_boards(open_dialog, plugged, until):
    dialog = open_dialog("COM7")
    plugged.clear()
    until(lambda: not dialog.onward.isEnabled())
    plugged.append(OTHER)
    until(lambda: dialog.choices.port == "COM8" and dialog.onward.isEnabled())
    plugged.append(NANO)
    assert not open_dialog().onward.isEnabled()
    assert open_dialog("COM7").choices.port == "COM7"


def test_the_sketch_can_be_saved_for_any_other_board(open_dialog, monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    dialog = open_dialog()
    dialog.choices.sensors["both"].click()
    dialog.save.click()
    assert "#define WITH_PULSE 1" in (tmp_path / "heart_monitor/heart_monitor.ino").read_text()
    dialog.back.click()
    dialog.choices.sensors["ecg"].click()
    dialog.save.click()
    assert "exists and differs" in dialog.message.text()
