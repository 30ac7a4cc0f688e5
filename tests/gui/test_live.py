import os
import subprocess
import sys
import time

import numpy as np
import pytest
from PySide6.QtCore import Qt

import monitor
from monitor.gui.dashboard import SPECTROGRAM_TAB
from monitor.gui.dialogs import AlertsDialog
from monitor.gui.sound import ALERT, BEAT
from monitor.live.request import SourceRequest
from tests.device.fake_port import FakePort, plain_chunks, sketch_chunks
from tests.samples import simulated
from tests.sketch.nano import Nano

SAMPLES = simulated(seconds=20, rate_hz=1000)[0]


@pytest.fixture
def port(window):
    with FakePort() as port:
        window.go_live(SourceRequest(port.path))
        yield port


@pytest.fixture
def send(window, port, until):
    """Sends samples as our sketch would, and waits until the window has drawn them."""
    from monitor.device.encoder import Encoder

    encoders = {}

    def send(samples, signal="ppg", **extras):
        scope = window.live.follower.scope
        count = (scope.count if scope else 0) + len(samples) - 32
        encoder = encoders.setdefault(signal, Encoder(signal))
        chunks = sketch_chunks(samples, encoder=encoder, **extras)
        port.play(((at_s / 20, data) for at_s, data in chunks), boot_s=0 if scope else 0.3)
        until(lambda: (scope := window.live.follower.scope) and scope.count > count)
        window.live.redraw()

    return send


def shown_bpm(window):
    text = window.dashboard.rate.number.text()
    return int(text) if text.isdigit() else None


def test_without_a_board_the_window_says_what_to_do_and_offers_the_demo(window, qtbot, until):
    window.go_live(SourceRequest())
    until(lambda: "No board was found" in window.dashboard.welcome.text.text())
    qtbot.mouseClick(window.dashboard.welcome.demo_button, Qt.MouseButton.LeftButton)
    until(lambda: not window.dashboard.welcoming)
    assert "Simulated" in window.dashboard.link.text()


def test_a_pulse_shows_its_beats_rate_spectrum_and_trend(window, send):
    send(SAMPLES)
    dashboard = window.dashboard
    assert shown_bpm(window) == pytest.approx(72, abs=2)
    assert list(dashboard.waveform.frame.curves) == ["centred", "envelope"]
    assert len(dashboard.waveform.lanes[0].strip.beats) in (9, 10)
    assert 60 * dashboard.spectrum.spectrum.peak_hz == pytest.approx(72, abs=3)
    assert np.nanmedian(dashboard.trend.line.yData) == pytest.approx(72, abs=2)
    dashboard.tabs.setCurrentIndex(SPECTROGRAM_TAB)
    window.live.redraw()
    assert 24 + dashboard.spectrogram.image.image[-1].argmax() == pytest.approx(72, abs=4)


def test_without_a_finger_there_is_no_number_but_advice(window, send):
    send(SAMPLES[:10_000])
    send(np.full(8000, 400))
    assert shown_bpm(window) is None
    assert "fingertip" in window.dashboard.rate.hint.text()


def test_an_unplugged_board_takes_the_number_away(window, port, send, until):
    send(SAMPLES[:10_000])
    assert shown_bpm(window)
    port.unplug()
    until(lambda: window.dashboard.link.text() == "Reconnecting")
    assert shown_bpm(window) is None
    assert "disconnected" in window.dashboard.banner.label.text()


def test_lead_off_and_the_hum_are_shown(window, send):
    samples = simulated("ecg", 12, 1000)[0]
    send(samples[:11_000], "ecg")
    assert window.dashboard.caption.text() == "50 Hz hum removed"
    assert shown_bpm(window) == pytest.approx(72, abs=3)
    send(samples[11_000:], "ecg", lead_off=np.ones(1000, bool))
    assert (shown_bpm(window), window.dashboard.rate.state.text()) == (None, "Lead off")


def test_keys_record_mark_and_pause_and_closing_loses_nothing(window, send, qtbot):
    send(SAMPLES[:1024])
    qtbot.keyClick(window, Qt.Key.Key_R)
    path = window.live.session.recorder.path
    send(SAMPLES[1024:3072])
    window.dashboard.marker_name.setText("stood up")
    qtbot.keyClick(window, Qt.Key.Key_M)
    qtbot.keyClick(window, Qt.Key.Key_Space)
    frame = window.dashboard.waveform.frame
    send(SAMPLES[3072:5120])
    assert window.dashboard.waveform.frame is frame
    assert path.name in window.dashboard.saving.text()
    assert "0:04" in window.dashboard.record_button.text()
    window.close()
    assert np.array_equal(np.loadtxt(path), SAMPLES[1024:5120])
    assert [(mark.time_s, mark.text) for mark in monitor.read(path).markers] == [
        (2.048, "stood up")
    ]


def test_a_window_frozen_for_five_seconds_loses_no_sample(window, port, until, tmp_path):
    window.live.session.start_recording(path := tmp_path / "frozen.txt")
    port.play(plain_chunks(SAMPLES[:9000]))
    until(lambda: window.live.follower.scope)
    time.sleep(5)
    assert len(path.read_text().splitlines()) > 6000  # the disk did not wait for the screen
    until(lambda: window.live.follower.scope.count >= 9000)
    window.live.redraw()
    assert shown_bpm(window) == pytest.approx(72, abs=3)
    window.close()
    assert np.array_equal(np.loadtxt(path), SAMPLES[:9000])


def test_a_folder_that_cannot_be_written_is_reported_and_monitoring_goes_on(window, send, tmp_path):
    (tmp_path / "recordings").write_text("a file where the folder should be")
    send(SAMPLES[:1024])
    window.acts.record.trigger()
    assert "Choose another folder" in window.dashboard.banner.label.text()
    send(SAMPLES[1024:10_000])
    assert shown_bpm(window) == pytest.approx(72, abs=3)


def test_beep_and_alerts(window, send):
    send(SAMPLES[:8000])
    assert window.tones == []
    window.acts.beep.trigger()
    send(SAMPLES[8000:12_000])
    assert set(window.tones) == {BEAT}
    dialog = AlertsDialog(window, window.preferences)
    dialog.enabled.setChecked(True)
    dialog.high.setValue(60)
    dialog.accept()
    send(SAMPLES[12_000:])
    assert ALERT in window.tones
    assert window.dashboard.rate.state.text() == "Above 60 bpm"


def test_the_stage_view_follows_its_settings_and_they_are_remembered(window, send, open_window):
    send(SAMPLES)
    window.menus["Method"].aboutToShow.emit()
    window.menus["Method"].actions()[1].trigger()
    window.acts.stages.trigger()
    before = window.dashboard.waveform.frame.curves
    assert {"raw", "smoothed", "baseline", "rectified", "envelope"} <= before.keys()
    window.dashboard.filters.boxes["smooth_hz"].setValue(1)
    after = window.dashboard.waveform.frame.curves
    assert np.nanstd(after["smoothed"].values) < 0.6 * np.nanstd(before["smoothed"].values)
    window.set_theme("dark")
    window.close()
    again = open_window()
    assert (again.method.name, again.choices.filters.smooth_hz) == ("envelope", 1)
    assert again.preferences.theme == "dark"


def test_the_compiled_sketch_drives_the_window_to_the_right_rate(window, until, tmp_path):
    samples = simulated(seconds=10, rate_hz=1000, bpm=96)[0]
    with Nano(tmp_path).plugged_in(samples, rate_hz=0) as port:
        window.go_live(SourceRequest(port.path))
        until(lambda: (scope := window.live.follower.scope) and scope.now_s > 9)
        window.live.redraw()
        assert shown_bpm(window) == pytest.approx(96, abs=2)
        assert window.dashboard.details.text().endswith(" 0 samples lost")


def test_sigterm_closes_the_window_and_its_recording(tmp_path):
    program = (
        "import sys; from pathlib import Path; from monitor.dsp.choices import Choices;"
        "from monitor.gui.app import run_window; from monitor.live.request import SourceRequest;"
        "sys.exit(run_window(Choices(), lambda window: (window.go_live(SourceRequest(sys.argv[1])),"
        "window.live.session.start_recording(Path(sys.argv[2])))))"
    )
    out = tmp_path / "out.txt"
    environment = {**os.environ, "XDG_CONFIG_HOME": str(tmp_path)}
    with FakePort() as port:
        port.play(sketch_chunks(SAMPLES[:1010]))
        command = [sys.executable, "-c", program, port.path, out]
        with subprocess.Popen(command, env=environment) as process:
            port.wait()
            process.terminate()
    assert process.returncode == 0
    assert np.array_equal(np.loadtxt(out), SAMPLES[:1010])


def test_the_scrolled_picture_is_the_one_that_a_full_redraw_gives(window, send, qtbot):
    def pixels():
        qtbot.wait(30)
        image = window.screen().grabWindow(window.winId()).toImage()
        return np.array(image.constBits(), int)

    send(SAMPLES[:12_800])
    for start in range(12_800, 14_080, 128):
        send(SAMPLES[start : start + 128])
        scrolled = pixels()
    window.dashboard.waveform.lanes[0].strip.paint_afresh()
    assert (scrolled < 100).mean() > 0.005
    assert (np.abs(pixels() - scrolled) > 100).mean() < 0.0002
