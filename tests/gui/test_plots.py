from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QLabel

from monitor.gui.dialogs import shortcuts_dialog
from monitor.gui.plots.base import ValueAxis
from monitor.gui.plots.paper import Paper
from monitor.gui.theme import LIGHT
from monitor.model.block import Block
from tests.samples import simulated, write_recording


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_Grayscale8)
    rows = np.array(image.constBits(), int).reshape(image.height(), -1)
    return rows[:, : image.width()]


@pytest.fixture
def on_screen(window, qtbot):
    def on_screen():
        qtbot.wait(50)
        return pixels(window.screen().grabWindow(window.winId()).toImage())

    return on_screen


def test_the_stage_view_leaves_the_axes_as_they_were(window, opened, on_screen, tmp_path):
    opened(write_recording(tmp_path / "ecg.txt", simulated("ecg", 12)[0], signal="ecg"))
    on_screen()
    for _ in range(2):
        window.acts.stages.trigger()
        after = on_screen()
    for name in ("left", "bottom"):
        axis = window.dashboard.waveform.lanes[0].getAxis(name)
        axis.setCacheMode(axis.CacheMode.NoCache)
        axis.picture = None
        axis.update()
    assert np.array_equal(on_screen(), after)


@pytest.mark.parametrize("signal", ["ppg", "ecg"])
def test_beat_dots_sit_on_peaks_at_every_zoom(window, opened, tmp_path, signal):
    opened(write_recording(tmp_path / "a.txt", simulated(signal, 200, 100)[0], 100, signal))
    lane = window.dashboard.waveform.lanes[0]
    window.review.seek(100)
    for factor in (1, 5.5, np.inf):
        window.review.zoom(factor)
        line = next(iter(window.dashboard.waveform.frame.curves.values()))
        heights = [dot.y() for dot in lane.beats.points]
        assert len(heights) > 8
        assert min(heights) > np.nanmean(line.values)


def test_the_names_of_close_markers_do_not_overprint(window, opened, on_screen, tmp_path):
    markers = [(2, "sitting quietly"), (2.1, "eyes closed"), (2.2, "x" * 200), (9.9, "at the edge")]
    opened(write_recording(tmp_path / "a.txt", simulated(seconds=10)[0], markers=markers))
    on_screen()
    for plot, count in ((window.dashboard.waveform.lanes[0], 4), (window.dashboard.overview, 3)):
        texts = [item for item in plot.scene().items() if hasattr(item, "toPlainText")]
        boxes = [
            item.sceneBoundingRect().adjusted(0, 1, 0, -1)
            for item in texts
            if item.isVisible() and item.toPlainText() and not hasattr(item, "textItem")
        ]
        assert len(boxes) >= count
        assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
        assert max(box.right() for box in boxes) <= plot.width()


@pytest.mark.parametrize("width", [800, 1366])
def test_the_spectrum_s_ticks_do_not_overprint(window, connect, on_screen, width):
    board = connect()
    board.begin("ppg")
    board.settle()
    window.resize(width, 600)
    on_screen()
    axis = window.dashboard.spectrum.plot.getAxis("bottom")
    with QPainter(image := QImage(10, 10, QImage.Format.Format_RGB32)) as painter:
        boxes = [box for box, *_ in axis.generateDrawSpecs(painter)[2]]
    assert not image.isNull()
    assert len(boxes) >= 3
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("unit", "per_unit", "levels", "legend"),
    [
        ("mV", 100, 3, "0.2 s by 0.5 mV"),
        ("uV", 0.1, 3, "0.2 s by 0.5 mV"),
        ("ADC counts", 100, 0, "height not calibrated"),
    ],
)
def test_ecg_paper_is_ruled_in_millivolts_only_for_a_voltage(qapp, unit, per_unit, levels, legend):
    image = QImage(200, 150, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        Paper(unit).paint(painter, QRectF(0, 0, 200, 150), (250, 5, -per_unit, 125), LIGHT)
    grey = pixels(image)
    assert np.flatnonzero(grey[2] < 255).tolist() == list(range(5, 200, 10))  # 0.04 s
    assert np.flatnonzero(grey[2] < 230).tolist() == [5, 55, 105, 155]  # 0.2 s
    assert np.flatnonzero(grey[:, 2] < 230).tolist() == [25, 75, 125][:levels]  # 0.5 mV
    assert Paper(unit).legend(250, per_unit).endswith(legend)


def test_the_waveform_names_its_unit_and_only_an_ecg_has_paper(window, connect):
    for signal, full_scale, scale in (
        ("ppg", None, "arbitrary units"),
        ("ecg", 1023, "ADC counts  ·  heavy lines every 0.2 s; height not calibrated"),
    ):
        board = connect()
        board.begin(signal, full_scale=full_scale)
        board.stream(simulated(signal, 2)[0])
        board.settle()
        window.grab()
        assert window.dashboard.scale.text() == scale
    window.acts.grid.trigger()
    assert window.dashboard.scale.text() == "ADC counts"


def test_the_help_lists_the_mouse_s_gestures(window):
    labels = shortcuts_dialog(window, window.acts).findChildren(QLabel)
    text = "\n".join(label.text() for label in labels)
    assert all(word in text for word in ("Double-click", "Shift-drag", "Scroll", "Ctrl+O"))


def test_the_live_window_fits_a_laptop_at_150_percent(window, connect, on_screen):
    board = connect()
    board.begin("ppg")
    board.settle()
    window.acts.record.trigger()
    window.resize(910, 450)
    on_screen()
    assert window.size().toTuple() == (910, 450)
    assert not window.dashboard.instrument.horizontalScrollBar().isVisible()


@pytest.mark.parametrize("pixels", [20, 45, 300])
@pytest.mark.parametrize("span", [(0, 1), (-0.6, 1.1), (500, 3000), (-2e-5, 3e-5)])
def test_a_value_axis_keeps_its_labels_a_line_apart(qapp, pixels, span):
    step = ValueAxis("left").tickSpacing(*span, pixels)[0][0]
    assert 16 <= pixels * step / (span[1] - span[0]) <= max(40, pixels / 2)


def test_samples_that_come_between_a_frame_and_its_painting_leave_no_break(window, connect):
    samples, board = simulated(seconds=12)[0], connect()
    board.begin("ppg")
    board.stream(samples[:2500])
    board.settle()
    scope, strip = window.live.follower.scope, window.dashboard.waveform.lanes[0].strip
    window.view.play(scope, 8.0, (), afresh=True)
    scope.push(Block(samples[2500:2520].astype(float)))
    strip.grab()
    window.dashboard.waveform.scroll_to(scope.now_s)
    image = strip.grab().toImage()
    inked = [
        any(image.pixelColor(x, y).lightness() < 200 for y in range(image.height()))
        for x in range(image.width() - 80, image.width())
    ]
    assert inked[0]
    assert inked == sorted(inked, reverse=True)
