"""Choosing a source and how it is read."""

from unittest.mock import Mock

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QToolButton

import monitor
from monitor.device.setting import SENSORS
from monitor.device.source import LinkStatus, StreamInfo
from monitor.gui.board_setup.dialog import SetupDialog
from monitor.gui.reading_dialog import ReadingDialog, with_signal
from monitor.live.request import SourceRequest
from monitor.model.recording import ReadOptions
from monitor.readers.format_table import FORMATS
from tests.gui.scripted import PORT
from tests.samples import simulated, write_recording

PULSE = simulated(seconds=12)[0]


@pytest.fixture
def table(tmp_path):
    """A pulse at 72 bpm, and an ECG at 90."""
    path = tmp_path / "table.csv"
    columns = [np.arange(len(PULSE)) / 250, PULSE, simulated("ecg", 12, bpm=90)[0]]
    np.savetxt(path, np.transpose(columns), "%.3f", ",", header="time,PPG,ECG", comments="")
    return path


def offered(window):
    return {action for action, step in window.dashboard.welcome.steps.items() if step.isVisible()}


def test_a_signal_chosen_for_one_file_reaches_neither_the_next_nor_the_board(
    window, connect, opened, pick, table, tmp_path
):
    board = connect()
    board.begin("ppg")
    opened(table, ReadOptions(signal="ppg"))
    assert "from column 2" in window.dashboard.banner.label.text()
    pick("Signal", "ECG")
    assert opened().analysis.heart_rate_bpm == pytest.approx(90, abs=2)
    assert "from column 3" in window.dashboard.banner.label.text()

    assert opened(write_recording(tmp_path / "next.txt", PULSE)).analysis.signal == "ppg"
    assert window.choices.signal is None
    window.acts.live.trigger()
    board.settle()
    window.acts.record.trigger()
    board.stream(PULSE)
    board.settle()
    window.acts.record.trigger()
    assert window.dashboard.rate.state.text() == "Good signal"
    assert monitor.read(window.live.controls.latest).signal == "ppg"


def test_a_signal_chosen_for_a_board_stays_with_it_and_with_no_other(window, connect, pick):
    connect().begin()
    pick("Signal", "ECG")
    pick("Baud rate", "9600")
    assert connect.boards[-1].request == SourceRequest(PORT, 9600, ReadOptions(signal="ecg"))
    pick("Baud rate", "Automatic")
    board = connect.boards[-1]
    assert board.request.baud is None
    board.begin()
    board.settle()
    assert window.live.follower.scope.signal == "ecg"
    board.emit(StreamInfo(1000.0, signal="ppg"))  # another board, which states its own
    board.settle()
    assert (window.choices.signal, window.live.follower.scope.signal) == (None, "ppg")
    pick("Signal", "ECG")
    window.acts.find_board.trigger()
    assert window.choices.signal is None


@pytest.mark.parametrize(
    ("before", "columns", "after", "kept"),
    [
        (None, ("a",), "ecg", ("a",)),
        ("ecg", ("a",), "both", ()),
        ("both", ("a", "b"), "ppg", ("b",)),
        ("both", ("a", "b"), "ecg", ("a",)),
    ],
)
def test_chosen_columns_keep_their_meaning_when_the_signal_changes(before, columns, after, kept):
    assert with_signal(ReadOptions(columns=columns, signal=before), after).columns == kept


def test_each_trouble_has_its_own_heading_and_next_step(window, connect):
    board, welcome, acts = connect(), window.dashboard.welcome, window.acts
    board.transcript.add_message(b"Place your finger --rate")
    cures = {acts.set_up, acts.serial_monitor}
    for status, title, steps in (
        (LinkStatus("failed", "", "Plug it in.", "no board"), "No board connected", set()),
        (LinkStatus("failed", PORT, "Busy.", "port"), "The port cannot be opened", set()),
        (LinkStatus("connecting", PORT, "Set --baud.", "wrong baud"), "Wrong baud rate", cures),
        (
            LinkStatus("failed", PORT, "Nothing.", "silent", released=True),
            "The board is silent",
            {acts.reconnect, *cures},
        ),
    ):
        board.emit(status)
        board.settle()
        assert (welcome.title.text(), offered(window)) == (title, steps)
        assert "--" not in welcome.text.text()
    assert welcome.board_says.text().endswith("\nPlace your finger --rate")


def test_a_baud_rate_that_was_given_wrongly_can_be_left_to_the_monitor(window, connect):
    board = connect(SourceRequest(PORT, baud=115200))
    board.emit(LinkStatus("connecting", PORT, "Unreadable.", "wrong baud"))
    board.settle()
    assert offered(window) == {window.acts.find_baud, window.acts.serial_monitor}
    window.acts.find_baud.trigger()
    assert connect.boards[-1].request == SourceRequest(PORT)


def test_disconnect_frees_the_port_and_takes_the_number_away(window, connect, until):
    board = connect()
    board.begin("ppg")
    board.stream(PULSE)
    board.settle()
    window.acts.release.trigger()
    board.settle()
    assert window.dashboard.link.text() == "Disconnected"
    assert not window.dashboard.rate.number.text().isdigit()
    window.dashboard.banner.offer_buttons[0].click()
    until(lambda: board.orders == ["disconnect", "reconnect"])


def test_no_rate_is_shown_while_a_sketch_s_pace_is_in_doubt(window, connect):
    board = connect()
    board.begin("ppg")
    board.stream(PULSE)
    board.emit(LinkStatus("streaming", PORT, "Measuring the pace."))
    board.settle()
    assert not window.dashboard.rate.number.text().isdigit()
    assert window.dashboard.rate.hint.text() == "Measuring the pace."


def test_the_serial_monitor_shows_the_lines_and_sends_one(window, connect, qtbot, until):
    board = connect()
    board.emit(LinkStatus("connecting", PORT))
    board.settle()
    board.transcript.add_lines([b"<b>Send any key</b>", b"\xa5\x5a\x02\x00"])
    window.acts.serial_monitor.trigger()
    view = window.sources.serial_monitor
    assert view.lines.toPlainText() == "<b>Send any key</b>\na5 5a 02 00"
    assert board.orders == []
    qtbot.keyClicks(view.command, "start")
    qtbot.keyClick(view.command, Qt.Key.Key_Return)
    until(lambda: board.orders == [("send", "start")])
    assert view.isVisible()


def test_a_live_column_is_chosen_without_a_reset_and_a_rate_with_one(window, connect, until):
    board = connect()
    board.transcript.columns, board.transcript.chosen = ("RED", "IR"), ("RED",)
    window.acts.columns.trigger()
    dialog = window.findChild(ReadingDialog)
    dialog.column.setCurrentIndex(dialog.column.findText("IR"))
    dialog.ok.click()
    until(lambda: board.orders == [("columns", ("IR",))])
    until(lambda: not window.findChild(ReadingDialog))
    window.acts.sampling_rate.trigger()
    dialog = window.findChild(ReadingDialog)
    dialog.rate.setValue(2)
    dialog.ok.click()
    assert "out of range" in dialog.problem.text()
    dialog.rate.setValue(100)
    dialog.ok.click()
    assert connect.boards[-1].request.options == ReadOptions(100, ("IR",))


def test_a_file_s_column_can_be_chosen(window, opened, table):
    opened(table, ReadOptions(columns=("PPG",)))
    window.acts.columns.trigger()
    first = window.findChild(ReadingDialog)
    assert first.column.currentText() == "PPG"
    first.column.setCurrentText("ECG")
    first.ok.click()
    assert opened().analysis.heart_rate_bpm == pytest.approx(90, abs=2)


def test_the_open_dialog_lists_every_format_and_its_icons_show_in_the_dark(window):
    window.set_theme("dark")
    window.acts.open.trigger()
    dialog = window.findChild(QFileDialog)
    assert all(f"*{x}" in dialog.nameFilters()[0] for kind in FORMATS for x in kind.suffixes)
    picture = dialog.findChild(QToolButton, "toParentButton").grab().toImage()
    inner = range(6, picture.width() - 6)
    assert np.ptp([picture.pixelColor(x, y).lightness() for x in inner for y in inner]) > 100
    dialog.reject()


def test_setting_up_frees_the_port_first_and_waits_for_a_recording_to_end(window, connect, until):
    board = connect()
    board.begin()
    board.stream(PULSE)
    board.settle()
    offer = window.dashboard.banner.offer_buttons[-1]  # a foreign sketch states no signal
    window.acts.record.trigger()
    offer.click()
    assert (window.findChild(SetupDialog), board.orders) == (None, [])
    window.acts.record.trigger()
    offer.click()
    assert board.orders == ["disconnect"]
    window.findChild(SetupDialog).reject()
    until(lambda: board.orders == ["disconnect", "reconnect"])


def test_there_is_a_demo_for_each_setting(window, connect):
    acts = window.acts
    for action in (acts.demo_pulse, acts.demo_ecg, acts.demo_both, acts.demo_max30102):
        action.trigger()
    assert {board.request.demo for board in connect.boards} == set(SENSORS)


def test_lab_streaming_layer_is_off_until_chosen_and_says_what_it_opens(
    window, connect, monkeypatch
):
    monkeypatch.setattr("monitor.live.lsl.Publisher", made := Mock())
    connect()
    assert "network ports" in window.acts.publish.text()
    made.assert_not_called()
    window.acts.publish.trigger()
    assert "network ports" in window.dashboard.banner.label.text()
    board = connect()  # it goes on with the next source
    board.begin("ppg")
    board.settle()
    window.acts.mark.trigger()
    made.return_value.mark.assert_called_once_with("Marker 1")
    window.acts.publish.trigger()
    assert window.live.follower.publisher is None

    made.side_effect = monitor.MonitorError("It needs pylsl.")
    window.acts.publish.trigger()
    assert window.dashboard.banner.label.text() == "It needs pylsl."
    assert not window.acts.publish.isChecked()
