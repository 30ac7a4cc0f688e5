"""The live figures beside the rate: biofeedback, and the pulse's arrival."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from monitor.device.waveforms import SimulatedSensor
from monitor.gui.dashboard import ARRIVAL_TAB
from monitor.gui.plots import pacer
from monitor.gui.plots.spectrum import heart_peak_hz
from monitor.model.curves import Spectrum
from monitor.model.verdicts import Reading
from tests.samples import simulated, write_recording


def test_biofeedback_shows_the_rhythm_and_withholds_it_without_a_signal(window, connect):
    samples, beats_s = simulated(seconds=70)
    board, view = connect(), window.dashboard.biofeedback
    board.begin("ppg")
    board.stream(samples)
    board.settle()
    assert not view.isVisible()
    window.acts.biofeedback.trigger()
    board.settle()
    intervals_ms = 1000 * np.diff(beats_s[beats_s > 10])
    assert view.isVisible()
    assert float(view.rate.number.text()) == pytest.approx(72, abs=2)
    rmssd_ms = np.sqrt(np.mean(np.diff(intervals_ms) ** 2))
    assert float(view.rmssd.number.text()) == pytest.approx(rmssd_ms, abs=3)
    assert np.nanstd(view.plot.line.yData) == pytest.approx(np.std(60_000 / intervals_ms), rel=0.2)
    assert float(view.breathing.number.text()) == pytest.approx(14, abs=1.5)
    board.stream(np.full(2500, 400))
    board.settle()
    assert not any(x.number.text()[0].isdigit() for x in (view.rate, view.rmssd, view.breathing))
    assert "fingertip" in view.rate.note.text()
    window.acts.leave_biofeedback.trigger()
    assert window.dashboard.waveform.isVisible()


def test_the_pacer_keeps_its_pace_from_4_to_10_and_it_is_remembered(
    window, open_window, monkeypatch
):
    view, clock = window.dashboard.biofeedback, SimpleNamespace(now_s=1e6)
    monkeypatch.setattr(pacer, "time", SimpleNamespace(monotonic=lambda: clock.now_s))
    for step, per_min in ((0, 4), (99, 10), (11, 5.5)):
        before = view.pacer.phase()
        view.pace.setValue(step)
        clock.now_s += 15 / per_min  # a quarter of a breath
        assert (view.pacer.phase() - before) % 1 == pytest.approx(0.25)
        assert view.pace_label.text() == f"{per_min} breaths a minute"
    window.close()
    assert open_window().dashboard.biofeedback.pace_label.text() == "5.5 breaths a minute"


def test_a_rate_from_the_spectrum_alone_says_so(window):
    card = window.dashboard.rate
    card.show_reading(Reading(9, 140, "good", without_beats=True), "ppg")
    assert (card.number.text(), card.state.text()) == ("140", "From the spectrum alone")
    assert "no HRV" in card.hint.text()


def test_a_review_says_where_the_rate_is_from_the_spectrum_alone(window, opened, tmp_path):
    document = opened(write_recording(tmp_path / "run.txt", simulated(seconds=30)[0]))
    dashboard, seconds = window.dashboard, np.arange(30)
    assert "spectrum" not in dashboard.rate.hint.text()
    document.analysis = replace(document.analysis, second_without_beats=seconds >= 20)
    window.review.redraw()
    assert re.search(r"3\d% from the spectrum alone", dashboard.rate.hint.text())
    marked = dashboard.overview.beatless
    assert marked.xData[np.isfinite(marked.yData)].tolist() == list(range(21, 31))
    for time_s, said in ((15, False), (25, True)):
        window.review.seek(time_s)
        assert ("spectrum alone" in dashboard.position.text()) == said
    window.review.select(21, 29)
    assert "From the spectrum alone" in dashboard.rate.hint.text().splitlines()


@pytest.mark.parametrize(
    ("rates_bpm", "marked_bpm"), [([88], 86), ([127], 128.4), ([170], None), ([None], None)]
)
def test_the_marked_peak_is_the_heart_s_and_not_the_arm_s(rates_bpm, marked_bpm):
    bpm = np.arange(24, 241)
    heights = np.exp(-(((bpm - 86) / 8) ** 2)) + 0.6 * np.exp(-(((bpm - 128.4) / 8) ** 2))
    peak_hz = heart_peak_hz(Spectrum(bpm / 60, heights, 86 / 60), rates_bpm)
    assert (peak_hz and round(60 * peak_hz, 1)) == marked_bpm


def test_two_signals_share_a_time_axis_and_give_the_arrival_time(window, connect):
    ecg, pulse = SimulatedSensor("both", rate_hz=250, arrival_s=0.26).take(5000)[0].T
    board, dashboard = connect(), window.dashboard
    board.begin("ecg", with_pulse=True)
    board.stream(ecg, pulse=pulse)
    board.settle()
    upper, lower = dashboard.waveform.lanes
    assert (upper.strip.name, lower.strip.name) == ("ECG", "Pulse")
    assert upper.gestures.viewRange()[0] == lower.gestures.viewRange()[0]
    assert int(re.findall(r"(\d+) ms", dashboard.rate.hint.text())[0]) == pytest.approx(260, abs=4)
    assert "not a blood pressure" in dashboard.rate.hint.text()
    dashboard.tabs.setCurrentIndex(ARRIVAL_TAB)
    board.settle()
    assert np.nanmedian(dashboard.arrivals.line.yData) == pytest.approx(260, abs=4)
    board = connect()
    board.begin("ppg")
    board.settle()
    assert not dashboard.tabs.isTabVisible(ARRIVAL_TAB)
