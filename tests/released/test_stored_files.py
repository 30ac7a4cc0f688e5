"""What commit c121f88 wrote still opens whole. It made specimens/, from simulated signals."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import monitor
from tests.device.virtual_link import decode

SPECIMENS = Path(__file__).with_name("specimens")
ANALYSIS = json.loads((SPECIMENS / "analysis.json").read_text())
REMOVED_S, ADDED_S = 401.678 / 125.1, 2287 / 125.1


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SPECIMENS, tmp_path / "specimens")


@pytest.mark.parametrize("name", ["recording.txt", "export.edf", "export.hea"])
def test_a_recording_and_its_exports(folder, name):
    recording = monitor.read(folder / name)
    samples = np.insert(np.loadtxt(folder / "recording.txt"), 1000, np.full(40, np.nan))
    assert_allclose(recording.samples, samples, atol=0.01)
    assert (recording.signal, recording.simulated) == ("ecg", True)
    assert recording.rate_hz == pytest.approx(125.1)
    assert_array_equal(np.flatnonzero(recording.lead_off), np.arange(1500, 1625))
    assert_allclose(recording.motion[[0, -1]], [[330, 340, 410], [349, 340, 410]], atol=0.01)
    (marker,) = recording.markers
    assert (marker.time_s, marker.text) == (pytest.approx(625 / 125.1, abs=1e-3), 'stood "up" é')


def test_corrections_are_applied_and_left_as_they_are(folder):
    result = monitor.analyze(folder / "recording.txt")
    assert result.to_dict()["corrections"].items() >= {"added": 1, "removed": 1}.items()
    assert np.abs(result.beat_times_s - REMOVED_S).min() > 0.5
    assert np.abs(result.beat_times_s - ADDED_S).min() < 1e-6
    name = "recording.txt.corrections.json"
    assert (folder / name).read_bytes() == (SPECIMENS / name).read_bytes()


@pytest.mark.parametrize("way", ["live", "log"])
def test_the_stream_of_firmware_1_0(way):
    """From the compiled sketch under simavr: a ramp, with an accelerometer and a lead-off."""
    path = SPECIMENS / "stream.log"
    if way == "live":
        link = decode(path.read_bytes())
        described, blocks = link.infos[-1], link.blocks
    else:
        blocks = [described := monitor.read(path)]
    assert (described.rate_hz, described.signal) == (1000, "ecg")
    samples, motion, lead_off = (
        np.concatenate([getattr(block, name) for block in blocks])[:1056]
        for name in ("samples", "motion", "lead_off")
    )
    assert_array_equal(samples, np.arange(1056) * 7 % 1024)
    assert (motion == [330, 340, 410]).all()
    assert_array_equal(np.flatnonzero(lead_off), np.arange(400, 599))


def test_the_window_s_settings(qapp, tmp_path):
    from PySide6.QtCore import QSettings

    from monitor.dsp.choices import Choices
    from monitor.gui.preferences import Preferences

    (tmp_path / "heart-monitor").mkdir()
    shutil.copy(SPECIMENS / "window.ini", tmp_path / "heart-monitor")
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
    kept = Preferences.load()
    assert (kept.theme, kept.span_s, kept.raw, kept.beep) == ("dark", 12, True, True)
    assert (kept.alerts, kept.low_bpm, kept.high_bpm) == (True, 45, 150)
    assert (kept.folder, kept.recent) == ("C:\\Lab, 2\\Härz", ["C:\\Lab, 2\\a.txt", "b.csv"])
    assert kept.geometry.startswith("01d9d0cb")
    choices = kept.under(Choices())
    assert choices.methods == ("envelope", "pan-tompkins")
    assert choices.filters == monitor.FilterSettings(smooth_hz=3.5, qrs_low_hz=6)
