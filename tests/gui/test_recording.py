"""The Record button through a recording's mishaps."""

import sys

import numpy as np
import pytest

import monitor
from monitor.gui.app import outlive_failures
from monitor.gui.plots import strip
from monitor.gui.plots.spectrum import SpectrumCard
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


def test_a_marker_is_drawn_at_the_moment_that_the_session_gives_it(window, board, monkeypatch):
    board.stream(PULSE[:500])
    board.settle()
    monkeypatch.setattr(window.live.session, "mark", lambda _: 7.5)  # the board is unplugged
    window.acts.mark.trigger()
    assert [marker.time_s for marker in window.live.controls.markers] == [7.5]
    assert "1 marked" in window.dashboard.saving.text()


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
