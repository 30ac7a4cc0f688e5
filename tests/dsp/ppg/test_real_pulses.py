"""Real PulseSensor recordings: HeartPy's own, which any machine has, and the public folder's."""

import numpy as np
import pytest

from corpus.hard import load_set, shares_percent
from tests.dsp.ppg.runs import overall_bpm, run
from tests.samples import heartpy_recording

METHODS = ["adaptive", "envelope"]


def test_heartpy_dicrotic_wave_does_not_double_the_rate():
    live, reviewed = run(heartpy_recording("data.csv"))
    assert len(reviewed.beats) == 24
    assert overall_bpm(reviewed) == pytest.approx(58.9, abs=0.1)
    assert live.bpm[3:] == pytest.approx(59, abs=4)


@pytest.mark.parametrize("first", range(10))
def test_a_pulse_sensor_read_ten_times_a_second(first):
    live, reviewed = run(heartpy_recording("data.csv")[first::10], 10)
    assert overall_bpm(reviewed) == pytest.approx(58.9, abs=0.5)
    assert live.bpm[10:] == pytest.approx(59, rel=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_heartpy_sensor_without_a_finger(method):
    samples = heartpy_recording("data2.csv", delimiter=",", skiprows=1, usecols=1)
    live, reviewed = run(samples, 116.99, method)
    assert np.isnan(live.bpm[:25]).all()
    assert reviewed.beat_times_s[0] > 25
    assert np.isfinite(live.bpm[50:]).mean() > 0.85
    assert 60 / np.median(np.diff(reviewed.beat_times_s)) == pytest.approx(62.5, abs=1.5)


@pytest.mark.parametrize("polarity", [1, -1])
def test_heartpy_clipped_pulse(polarity):
    samples = heartpy_recording("data3.csv", delimiter=",", skiprows=1, usecols=1)
    live, reviewed = run(polarity * samples, 100.42)
    assert 60 / np.median(np.diff(reviewed.beat_times_s)) == pytest.approx(98.8, abs=1)
    assert np.isfinite(live.bpm).mean() > 0.9


@pytest.mark.parametrize("method", METHODS)
def test_the_authors_own_recording(public_data, method):
    live, reviewed = run(np.loadtxt(public_data / "captures" / "0A-1kHz.txt"), 1000, method)
    times_s = reviewed.beat_times_s
    later_s = times_s[times_s > 16.8]
    assert len(later_s) == 92
    assert 60 / np.diff(later_s).mean() == pytest.approx(79.3, abs=0.05)
    assert times_s[0] > 4.7
    assert np.isnan(live.bpm[:5]).all()
    if method == "adaptive":
        unsteady_s = times_s[(times_s > 7) & (times_s < 16.8)]
        assert np.diff(unsteady_s) == pytest.approx([0.7] * 13, abs=0.08)


@pytest.mark.parametrize("method", METHODS)
def test_a_short_excerpt(public_data, method):
    _, reviewed = run(np.loadtxt(public_data / "layouts" / "plain.txt"), 100, method)
    assert overall_bpm(reviewed) == pytest.approx(80.7, abs=0.05 if method == "adaptive" else 0.1)


def test_a_pulse_that_fades_is_not_shown_at_a_third_of_its_rate(public_data):
    path = public_data / "bidmc" / "bidmc_01_Signals.csv"
    samples = np.loadtxt(path, delimiter=",", skiprows=1, usecols=2, max_rows=125 * 130)
    for update in run(samples, 125):
        assert 83 < np.nanmin(update.bpm) < np.nanmax(update.bpm) < 101


@pytest.mark.parametrize(
    ("name", "worn", "least_right", "most_wrong"),
    [("phone", False, 88, 2), ("treadmill", False, 55, 5), ("treadmill", True, 95, 1.5)],
)
def test_the_floor_on_hard_recordings(public_data, name, worn, least_right, most_wrong):
    """The networks were trained on these, so this guards the code and proves no accuracy."""
    records = load_set(public_data, name)[: 3 if name == "treadmill" else None]
    shown = [run(one.samples, one.rate_hz, motion=one.motion if worn else None) for one in records]
    true_bpm = np.concatenate([record.true_bpm for record in records])
    for updates in zip(*shown, strict=True):
        right, wrong = shares_percent(np.concatenate([part.bpm for part in updates]), true_bpm)
        assert right >= least_right
        assert wrong <= most_wrong


def test_no_rate_in_recordings_of_other_things(public_data):
    for record in load_set(public_data, "no-heart"):
        if record.signal == "ppg":
            assert np.isnan([part.bpm for part in run(record.samples, record.rate_hz)]).all()
