import threading

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel

import monitor
from monitor.dsp.methods import METHODS
from monitor.gui.dashboard import SPECTROGRAM_TAB
from monitor.gui.dialogs import FileQuestion
from monitor.model.recording import ReadOptions
from monitor.model.verdicts import Quality
from tests.samples import simulated, write_recording

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def path(tmp_path):
    """A minute at 60 bpm, a gap of 5 s, and a minute at 100 bpm."""
    parts = [
        simulated(seconds=60, bpm=60)[0],
        np.full(1250, np.nan),
        simulated(seconds=60, bpm=100)[0],
    ]
    markers = [(30, "<b>stood</b> {up}")]
    return write_recording(tmp_path / "two & rates.txt", np.concatenate(parts), markers=markers)


@pytest.fixture
def show(window, until, qtbot):
    def show(path, options=None, **keywords):
        window.open_file(path, options, **keywords)
        until(lambda: not window.tasks.busy)
        qtbot.wait(20)
        window.grab()  # plots lay themselves out when first painted
        return window.review

    return show


def spot(plot, time_s):
    middle = np.mean(plot.gestures.viewRange()[1])
    return plot.mapFromScene(plot.gestures.mapViewToScene(QPointF(time_s, middle)))


def click(qtbot, plot, time_s):
    qtbot.mouseMove(plot.viewport(), spot(plot, time_s))
    qtbot.mouseClick(plot.viewport(), LEFT, pos=spot(plot, time_s))


def test_open_seek_correct_undo_and_export(window, show, path, qtbot, until, tmp_path):
    original = path.read_bytes()
    review = show(path)
    beats_s = review.document.analysis.beat_times_s
    click(qtbot, window.dashboard.overview, 40)
    assert review.viewport.cursor_s == pytest.approx(40, abs=0.3)
    qtbot.keyClick(window, Qt.Key.Key_Right)
    beat_s = review.viewport.cursor_s
    assert beat_s in beats_s

    qtbot.keyClick(window, Qt.Key.Key_Delete)
    assert len(monitor.analyze(path).beat_times_s) == len(beats_s) - 1
    qtbot.keyClick(window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert monitor.analyze(path).beats_removed == 0
    window.acts.redo.trigger()
    click(qtbot, window.dashboard.waveform.lanes[0], beat_s + 0.03)
    qtbot.keyClick(window, Qt.Key.Key_A)
    assert review.document.analysis.beat_times_s == pytest.approx(beats_s, abs=0.03)
    assert "1 added, 1 removed" in window.dashboard.rate.hint.text()
    window.acts.undo.trigger()

    window.acts.export.trigger()
    dialog = window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "beats.csv"))
    dialog.reject()
    until(lambda: not window.tasks.busy)
    assert len((tmp_path / "beats.csv").read_text().splitlines()) == len(beats_s)  # with a heading
    assert path.read_bytes() == original


def test_a_selection_has_its_own_rate_hrv_and_spectrum(window, show, path, qtbot):
    review, overview = show(path), window.dashboard.overview
    shift = Qt.KeyboardModifier.ShiftModifier
    qtbot.mousePress(overview.viewport(), LEFT, shift, spot(overview, 80))
    for time_s in (100, 120):
        qtbot.wait(30)  # pyqtgraph skips moves that come too fast
        point = QPointF(spot(overview, time_s))
        places = (point, overview.viewport().mapToGlobal(point))
        move = QMouseEvent(QEvent.Type.MouseMove, *places, Qt.MouseButton.NoButton, LEFT, shift)
        QApplication.sendEvent(overview.viewport(), move)
    qtbot.mouseRelease(overview.viewport(), LEFT, pos=spot(overview, 120))
    assert review.viewport.selection_s == pytest.approx((80, 120), abs=0.3)
    assert window.dashboard.rate.number.text() == "100"
    assert float(window.dashboard.hrv.figures.labels[1].text()[:3]) == pytest.approx(600, abs=5)
    assert 60 * window.dashboard.spectrum.spectrum.peak_hz == pytest.approx(100, abs=2)
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    assert window.dashboard.rate.state.text() == "Whole recording"


def test_the_overview_shows_everything_and_zoom_reaches_single_samples(window, show, path):
    review = show(path)
    assert window.dashboard.overview.gestures.viewRange()[0] == [0, 125]
    assert (review.document.shading[60:65] == Quality.GAP).all()
    window.acts.zoom_all.trigger()
    assert window.dashboard.waveform.frame.end_s == 125
    review.seek(20)
    for _ in range(30):
        window.acts.zoom_in.trigger()
    dots = window.dashboard.waveform.lanes[0].dots.points
    samples = review.document.recording.samples
    assert 10 <= len(dots) <= 13
    assert [dot.y() for dot in dots] == [samples[round(dot.x() * 250)] for dot in dots]


def test_replay_gives_what_the_live_monitor_knew(window, show, tmp_path, until):
    path = write_recording(tmp_path / "short.txt", simulated(seconds=16)[0])
    review = show(path, play_speed=16)
    scope = review.player.scope
    until(lambda: review.player is None)
    live = monitor.analyze(path, live=True).rate_track
    assert [row.bpm for row in scope.readings][:15] == pytest.approx([row.bpm for row in live][:15])
    assert review.viewport.cursor_s == 16


@pytest.mark.parametrize("entry", METHODS, ids=lambda entry: entry.name)
def test_each_method_shows_its_stages_on_a_laptop_screen(window, show, tmp_path, until, entry):
    samples = simulated(entry.signal)[0]
    review = show(write_recording(tmp_path / "a.txt", samples, signal=entry.signal))
    window.choose(window.choices.with_method(entry.name))
    until(lambda: not window.tasks.busy)
    window.dashboard.tabs.setCurrentIndex(SPECTROGRAM_TAB)
    assert review.document.analysis.method == entry.name
    assert int(window.dashboard.rate.number.text()) == pytest.approx(72, abs=2)
    window.dashboard.banner.say("A message takes room too.")
    for _ in range(2):
        window.acts.stages.trigger()
        assert not window.grab().isNull()
        assert len(window.dashboard.waveform.frame.curves) > window.acts.stages.isChecked()
        least = window.dashboard.instrument.widget().minimumSizeHint()
        assert least.height() <= 560  # with the bars around it, 700
        assert least.width() <= 1340


def test_an_ambiguous_file_is_asked_about_with_a_preview(window, show, tmp_path, until):
    samples = simulated()[0]
    np.savetxt(path := tmp_path / "plain.txt", samples, "%d")
    review = show(path)
    question = window.findChild(FileQuestion)
    assert question.preview.item(0, 0).text() == f"{samples[0]:.0f}"
    assert not question.ok.isEnabled()
    question.number.setValue(250)
    question.ok.click()
    until(lambda: review.document)
    assert window.dashboard.rate.number.text() == "72"
    assert "inferred" in window.dashboard.banner.label.text()


def test_a_dropped_file_opens_and_becomes_recent(window, path, until):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    modifiers = Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, modifiers))
    until(lambda: window.review.document)
    window.menus["Open recent"].aboutToShow.emit()
    assert window.menus["Open recent"].actions()[0].text().endswith("two && rates.txt")


def test_users_text_stays_text(window, show, path):
    show(path).seek(30)
    labels = window.dashboard.findChildren(QLabel)
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    items = window.dashboard.waveform.lanes[0].scene().items()
    assert "<b>stood</b> {up}" in [
        item.toPlainText() for item in items if hasattr(item, "toPlainText")
    ]


def test_a_bad_file_is_reported_and_the_open_one_stays(window, show, path, tmp_path):
    document = show(path).document
    (bad := tmp_path / "picture.txt").write_bytes(bytes(range(256)) * 50)
    assert show(bad).document is document
    assert "picture.txt" in window.dashboard.banner.label.text()


def test_damaged_corrections_are_left_alone_and_the_recording_still_opens(window, show, path):
    review = show(path)
    review.step(1)
    window.acts.remove_beat.trigger()
    saved = next(path.parent.glob("*.json"))
    saved.write_text("{ torn")
    show(path).step(1)
    window.acts.remove_beat.trigger()
    assert saved.name in window.dashboard.banner.label.text()
    assert saved.read_text() == "{ torn"


def test_loading_can_be_cancelled(window, path, qtbot, until, monkeypatch):
    from monitor.review import document

    go, ended, read = threading.Event(), [], document.read_recording

    def slow_read(*arguments):
        go.wait(60)
        try:
            return read(*arguments)
        except Exception as error:
            ended.append(error)
            raise

    monkeypatch.setattr(document, "read_recording", slow_read)
    window.open_file(path)
    until(window.dashboard.task_bar.isVisible)
    qtbot.mouseClick(window.dashboard.task_cancel, LEFT)
    go.set()
    until(lambda: ended)
    assert window.review.document is None
    assert not window.dashboard.task_bar.isVisible()


def test_a_digitized_strip_shows_its_points_spectrum_and_fit(window, show, public_data):
    show(public_data / "layouts" / "digitized-strip-mm.xlsx", ReadOptions(paper_speed_mm_s=25))
    assert window.dashboard.rate.number.text() == "86"
    assert list(window.dashboard.waveform.frame.curves) == ["raw"]
    assert "sigma" in window.dashboard.spectrum.caption.text()


def test_every_public_file_gives_the_window_the_result_of_analyze(window, show, public_data):
    rates_hz = {"0A-1kHz.txt": 1000, "ad8232_nine_columns.csv": 360, "lead-off-marks.txt": 360}
    paths = [*(public_data / "captures").iterdir(), *(public_data / "layouts").glob("*.[tcl]*")]
    assert len(paths) == 20
    for path in paths:
        try:
            rate_hz, result = None, monitor.analyze(path)
        except monitor.MonitorError:
            rate_hz = rates_hz.get(path.name, 100)
            result = monitor.analyze(path, rate_hz)
        show(path, ReadOptions(rate_hz))
        assert f"Mean {result.heart_rate_bpm:.1f} bpm" in window.dashboard.rate.hint.text(), path
