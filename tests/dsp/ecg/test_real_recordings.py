"""Accuracy floors on real ECGs."""

import numpy as np
import pytest

from corpus.mitdb import in_noise, load_noise, load_record
from corpus.scoring import score_beats
from monitor.dsp.ecg.cleaning import EcgCleaner
from monitor.dsp.inference import infer_signal
from tests.dsp.ecg.signals import METHODS, run


@pytest.fixture(scope="module")
def shipped():
    """SleepECG's five minutes of MIT-BIH record 208, and the beats that NeuroKit2 finds."""
    sleepecg, neurokit2 = pytest.importorskip("sleepecg"), pytest.importorskip("neurokit2")
    samples, rate_hz = sleepecg.get_toy_ecg()
    _, found = neurokit2.ecg_peaks(neurokit2.ecg_clean(samples, rate_hz), rate_hz)
    return samples, rate_hz, found["ECG_R_Peaks"] / rate_hz


@pytest.mark.parametrize(
    ("method", "floor"), [("auto", 99), ("pan-tompkins", 99), ("threshold", 97)]
)
def test_agrees_with_a_peer_on_the_shipped_recording(shipped, method, floor):
    samples, rate_hz, reference_s = shipped
    for update in run(samples, rate_hz, method):
        assert score_beats(reference_s, update.beat_times_s).f1_percent > floor
        assert np.isfinite(update.bpm).mean() > 0.8


@pytest.mark.parametrize(("name", "most"), [("107", 10), ("108", 35), ("203", 50)])
def test_hard_records(public_data, name, most):
    record = load_record(public_data, name)
    assert record.score(run(record.samples, 360)[1].beat_times_s).errors <= most
    noisy = in_noise(record, load_noise(public_data))
    assert noisy.score(run(noisy.samples, 360)[1].beat_times_s).f1_percent > 94


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "layout", "rate_hz", "average", "bpm"),
    [
        ("captures/ad8232_nine_columns.csv", (",", 0), 360, np.mean, 74.8),
        ("captures/ehealth_micros_volts.csv", (",", 1), 256.3, np.mean, 82.5),
        ("captures/opensignals_ecg.txt", (None, 6), 100, np.median, 76.9),
        ("layouts/lead-off-marks.txt", (None, 0), 360, np.mean, 84.0),
    ],
)
def test_captures(public_data, method, name, layout, rate_hz, average, bpm):
    samples = np.genfromtxt(public_data / name, delimiter=layout[0], usecols=layout[1])
    intervals_s = np.diff(run(samples, rate_hz, method)[1].beat_times_s)
    assert 60 / average(intervals_s[intervals_s < 3]) == pytest.approx(bpm, abs=0.1)
    assert infer_signal(samples[: round(30 * rate_hz)], rate_hz) == "ecg"


def test_real_hum(public_data):
    cleaner = EcgCleaner(360)
    cleaner.push(np.loadtxt(public_data / "captures/ad8232_nine_columns.csv", delimiter=",")[:, 0])
    assert cleaner.hum_hz == 60
