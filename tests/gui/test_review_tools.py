"""Labels, exclusions, markers, the HRV view, calipers and exporting a selection."""

import random

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

import monitor
from monitor.gui.dashboard import ARRIVAL_TAB, STRETCHES_TAB
from monitor.gui.marker_dialog import MarkerDialog
from monitor.model.recording import Marker, ReadOptions
from monitor.model.verdicts import Label
from monitor.storage.corrections import corrections_path
from tests.gui.test_review_histories import two_signals
from tests.samples import simulated, write_recording

Key, SHIFT = Qt.Key, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def ecg(tmp_path):
    samples = np.concatenate([simulated("ecg", 20, bpm=bpm)[0] for bpm in (60, 90)])
    return write_recording(tmp_path / "ecg.txt", samples, signal="ecg", markers=[(20, "run")])


def cells(window):
    window.dashboard.tabs.setCurrentIndex(STRETCHES_TAB)
    table = window.dashboard.stretches.table
    return [
        [table.item(row, place).text() for place in range(4)] for row in range(table.rowCount())
    ]


def test_a_label_and_an_exclusion_reach_analyze_and_are_undone(window, opened, ecg, qtbot):
    before = opened(ecg).analysis
    window.review.seek(before.beat_times_s[5])
    qtbot.keyClick(window, Key.Key_E)
    assert "ectopic beat" in window.dashboard.position.text()
    assert len(window.review.picture.marks.labels.points[Label.ECTOPIC]) == 1
    assert monitor.analyze(ecg).hrv.intervals == before.hrv.intervals - 2
    window.review.select(18, 40)
    qtbot.keyClick(window, Key.Key_X)
    window.review.select(25, 30)
    qtbot.keyClick(window, Key.Key_X, SHIFT)
    assert monitor.analyze(ecg).excluded_s.tolist() == [[18, 25], [30, 40]]
    window.acts.undo.trigger()
    assert monitor.analyze(ecg).heart_rate_bpm == pytest.approx(60, abs=1.5)
    for _ in range(2):
        window.acts.undo.trigger()
    assert not corrections_path(ecg).exists()


def test_markers_are_added_renamed_and_moved_and_the_table_follows(window, opened, ecg, qtbot):
    def asked(action):
        action.trigger()
        return next(each for each in window.findChildren(MarkerDialog) if each.isVisible())

    opened(ecg)
    review = window.review
    assert [float(row[3]) for row in cells(window)] == pytest.approx([60, 90], abs=2)
    review.seek(5)
    dialog = asked(window.acts.add_marker)
    qtbot.keyClicks(dialog.name, "sit\r")
    review.seek(22)
    dialog = asked(window.acts.edit_marker)
    dialog.to_cursor.click()
    qtbot.keyClicks(dialog.name, "jog\r")
    assert monitor.analyze(ecg).markers == (Marker(5, "sit"), Marker(22, "jog"))
    assert [row[:3] for row in cells(window)[1:]] == [
        ["sit", "0:05.0", "0:22.0"],
        ["jog", "0:22.0", "0:40.0"],
    ]
    window.dashboard.stretches.table.cellClicked.emit(2, 0)
    assert review.viewport.selection_s == (22, 40)
    assert review.viewport.shown_s == (22, 32)
    assert window.dashboard.stretches.table.item(2, 0).font().bold()
    window.acts.copy_table.trigger()
    assert QGuiApplication.clipboard().text().splitlines()[3].split("\t")[:4] == cells(window)[2]
    asked(window.acts.edit_marker).delete.click()
    assert monitor.analyze(ecg).markers == (Marker(5, "sit"),)


def test_a_list_has_an_hrv_view_where_a_click_goes_to_the_beat(window, opened, tmp_path, qtbot):
    intervals_ms = 800 + 30 * np.sin(2 * np.pi * 0.1 * 0.8 * np.arange(200))
    intervals_ms[100:102] += -300, 300
    np.savetxt(path := tmp_path / "rr.txt", intervals_ms, "%d", header="RR (ms)", comments="")
    analysis = opened(path).analysis
    assert (window.acts.pause.isEnabled(), window.acts.stages.isEnabled()) == (False, False)
    qtbot.keyClick(window, Key.Key_H)
    view = window.review.figures.hrv_view
    for plot in (view.tachogram, view.poincare):
        window.review.seek(0)
        window.grab()
        [mark] = plot.marks.points[Label.ECTOPIC]
        spot = plot.mapFromScene(plot.gestures.mapViewToScene(mark) + QPointF(1, 1))
        qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=spot)
        assert window.review.viewport.cursor_s == analysis.beat_times_s[101]
    hz, density = view.bands.curve.getData()
    assert hz[density.argmax()] == pytest.approx(0.1, abs=0.01)
    window.acts.copy_figures.trigger()
    assert f"RMSSD\t{analysis.hrv.rmssd_ms:.1f}\tms\n" in QGuiApplication.clipboard().text()
    window.acts.copy_picture.trigger()
    assert QGuiApplication.clipboard().pixmap().width() >= view.width()


def test_calipers_measure_time_and_height(window, opened, ecg, qtbot):
    document = opened(ecg)
    beats_s, samples = document.analysis.beat_times_s, document.recording.samples
    window.review.seek(beats_s[3])
    qtbot.keyClick(window, Key.Key_W)
    qtbot.keyClick(window, Key.Key_C)
    calipers = window.review.picture.marks.calipers
    assert calipers.times_s.tolist() == beats_s[3:5].tolist()
    calipers.place((3.5, 3))
    rise = samples[875] - samples[750]
    assert calipers.reading.toPlainText().startswith(f"500 ms  ·  120.0 a minute  ·  {rise:+.0f}")


def test_export_takes_the_selection_and_says_so(window, opened, ecg, tmp_path):
    opened(ecg)
    window.review.select(10, 30)
    window.acts.export.trigger()
    dialog = window.findChild(QFileDialog)
    assert dialog.windowTitle() == "Export the selection, 0:10 to 0:30"
    dialog.fileSelected.emit(str(tmp_path / "part.edf"))
    dialog.reject()
    opened()
    assert monitor.read(tmp_path / "part.edf").duration_s == 20


def test_two_signals_have_two_lanes_and_an_arrival_trend(window, opened, tmp_path):
    analysis = opened(two_signals(tmp_path, random.Random(0)), ReadOptions(signal="both")).analysis
    assert f"Pulse arrival {analysis.pulse_arrival_ms:.0f} ms" in window.dashboard.rate.hint.text()
    assert window.dashboard.tabs.isTabVisible(ARRIVAL_TAB)
    window.acts.raw.trigger()
    assert list(window.dashboard.waveform.frame.curves) == ["raw", "pulse"]
