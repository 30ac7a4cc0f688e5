"""The Record button through a recording's mishaps."""

import errno
import sys
import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt

import monitor
from monitor.device import clock
from monitor.device.source import LinkStatus
from monitor.gui.app import outlive_failures
from monitor.gui.plots import strip
from monitor.gui.plots.spectrum import SpectrumCard
from monitor.model.recording import Marker
from tests.gui.scripted import PORT
from tests.samples import simulated

PULSE = simulated(seconds=12)[0]


@pytest.fixture
def board(window, connect):
    """One that is being recorded."""
    board = connect()
    board.begin("ppg")
    board.settle()
    window.acts.record.trigger()
    return board


def test_stop_offers_to_review_the_recording(window, board, opened):
    board.stream(PULSE)
    board.settle()
    assert not window.dashboard.review_button.isVisible()
    window.acts.record.trigger()
    assert window.dashboard.review_button.isVisible()
    window.dashboard.review_button.click()
    assert np.array_equal(opened().recording.samples, PULSE)


def test_after_a_full_disk_the_button_says_record(window, board, until, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("monitor.storage.recorder.Recorder._append", full)

    def stopped():
        board.stream(PULSE[:250])
        board.settle()
        return "Record" in window.dashboard.record_button.text()

    until(stopped)
    assert "full" in window.dashboard.banner.label.text()
    assert "Not saving" in window.dashboard.saving.text()


def test_a_marker_dropped_while_unplugged_keeps_its_own_moment(window, board, monkeypatch):
    board.sampled_s = clock.now_s()
    board.stream(PULSE[:500])
    board.emit(LinkStatus("reconnecting", PORT, "Unplugged.", "no board"))
    board.settle()
    monkeypatch.setattr(clock, "now_s", lambda: board.sampled_s + 5)
    window.acts.mark.trigger()
    assert "1 marked" in window.dashboard.saving.text()
    board.stream(np.full(2500, np.nan))
    board.stream(PULSE[:500])
    board.settle()
    window.acts.record.trigger()
    saved = monitor.read(window.live.controls.latest).markers
    assert list(saved) == window.live.controls.markers == [Marker(7.0, "Marker 1")]


@pytest.mark.parametrize(
    ("owner", "name"), [(strip, "paint_curves"), (SpectrumCard, "draw")], ids=["repaint", "slot"]
)
def test_a_failure_in_drawing_is_told_once_and_costs_the_recording_nothing(
    window, board, until, monkeypatch, owner, name
):
    failures = []

    def fail(*_):
        failures.append(name)
        raise ZeroDivisionError

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # to have it put back
    outlive_failures(window)
    monkeypatch.setattr(owner, name, fail)
    banner = window.dashboard.banner
    board.stream(PULSE[:1000])
    until(lambda: "ZeroDivisionError" in banner.label.text())
    banner.hide()
    failures.clear()
    board.stream(PULSE[1000:])
    until(lambda: failures and window.live.follower.scope.count == len(PULSE))
    assert window.live.recording
    assert not banner.isVisible()
    path = window.live.session.recorder.path
    window.close()
    assert np.array_equal(monitor.read(path).samples, PULSE)


def test_a_second_marker_s_name_replaces_the_first_in_the_box(window, connect, qtbot):
    board, box = connect(), window.dashboard.marker_name
    board.begin("ppg")
    board.settle()
    window.acts.record.trigger()
    for name in ("sitting", "stood up"):
        qtbot.mouseClick(box, Qt.MouseButton.LeftButton)
        qtbot.wait(1)
        qtbot.keyClicks(box, name + "\r")
    assert [marker.text for marker in window.live.controls.markers] == ["sitting", "stood up"]


def test_the_window_answers_while_its_libraries_load_and_then_catches_up(window, connect, until):
    loaded = threading.Event()
    window.live.loader = threading.Thread(target=loaded.wait, daemon=True)
    window.live.loader.start()
    board = connect()
    board.begin("ppg")
    board.stream(simulated(seconds=12)[0])
    board.settle()
    assert window.dashboard.welcome.title.text() == "Looking for the board"
    loaded.set()
    until(lambda: window.dashboard.rate.number.text().isdigit())
    assert window.live.follower.scope.now_s == 12
