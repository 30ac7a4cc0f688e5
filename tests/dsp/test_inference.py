import numpy as np
import pytest

from corpus.hard import load_set
from corpus.mitdb import load_record
from corpus.scoring import heartless_signals
from monitor import analyze
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.inference import infer_signal
from tests.dsp.ecg.signals import drawn
from tests.samples import heartpy_recording


@pytest.mark.parametrize("kind", ["ppg", "ecg"])
@pytest.mark.parametrize(("bpm", "rate_hz"), [(35, 100), (72, 50), (72, 1000), (180, 256.3)])
def test_either_way_up_under_hum_and_with_holes(kind, bpm, rate_hz):
    samples, _ = SimulatedHeart(kind, bpm, rate_hz).take(round(8 * rate_hz))
    samples += 100 * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / rate_hz)
    samples[100:103] = np.nan
    assert infer_signal(samples, rate_hz) == infer_signal(-samples, rate_hz) == kind


@pytest.mark.parametrize("kind", ["ppg", "ecg"])
def test_three_seconds_are_enough_and_a_heartless_stretch_does_no_harm(kind):
    samples, _ = SimulatedHeart(kind, rate_hz=200).take(4000)
    assert infer_signal(samples[:600], 200) == kind
    for name, noise in heartless_signals(200, 20, seed=1):
        assert infer_signal(np.concatenate([noise, samples]), 200) == kind, name


def test_a_clipped_pulse_is_no_ecg():
    samples, _ = SimulatedHeart("ppg", 110, 500).take(5000)
    assert infer_signal(np.clip(samples, 450, 620), 500) == "ppg"


@pytest.mark.parametrize("rate_hz", [10, 50, 125, 1000])
@pytest.mark.parametrize("duration_s", [1, 2, 3, 20])
def test_no_heart_gives_no_answer(rate_hz, duration_s):
    for name, samples in heartless_signals(rate_hz, duration_s, seed=2):
        assert infer_signal(samples, rate_hz) is None, name


@pytest.mark.parametrize("samples", [[], [1.0, 2.0], [np.nan] * 900, [np.inf] * 900])
def test_too_little_gives_no_answer(samples):
    assert infer_signal(np.array(samples), 100) is None


@pytest.mark.parametrize("name", ["102", "107", "109", "207"])
def test_paced_and_wide_beats(public_data, name):
    assert infer_signal(load_record(public_data, name).samples[36_000:46_800], 360) == "ecg"


def test_real_pulse_sensors():
    assert infer_signal(heartpy_recording("data.csv"), 100) == "ppg"


@pytest.mark.parametrize("width_s", [0.025, 0.035])
@pytest.mark.parametrize("interval_s", [0.5, 0.8, 1.4])
def test_wide_smooth_beats_are_an_ecg(width_s, interval_s):
    waves = ((0.0, width_s, 1.0), (0.3 * interval_s**0.5, 0.06, -0.4))
    assert infer_signal(drawn(np.arange(0.4, 9.7, interval_s), waves, 10), 250) == "ecg"


@pytest.mark.parametrize("bpm", [40, 60, 92, 130, 180])
@pytest.mark.parametrize("rate_hz", [125, 360, 1000])
def test_a_strip_of_three_beats_gives_its_rate_unasked(bpm, rate_hz):
    samples, beats_s = SimulatedHeart("ecg", bpm, rate_hz).take(10 * rate_hz)
    first_s, last_s = beats_s[1], beats_s[3]
    result = analyze(
        samples[round((first_s - 0.2) * rate_hz) : round((last_s + 0.2) * rate_hz)], rate_hz
    )
    assert result.signal == "ecg"
    assert result.heart_rate_bpm == pytest.approx(120 / (last_s - first_s), abs=0.5)


def test_a_real_two_second_strip(public_data):
    result = analyze(public_data / "field/two-second-strip.csv")
    assert result.heart_rate_bpm == pytest.approx(92.3, abs=0.1)


@pytest.mark.parametrize(
    ("name", "wrong"), [("icu-ecg", "ppg"), ("icu-pulse", "ecg"), ("phone", "ecg")]
)
def test_hard_recordings_are_not_taken_for_the_other_kind(public_data, name, wrong):
    for record in load_set(public_data, name):
        assert infer_signal(record.samples[: round(16 * record.rate_hz)], record.rate_hz) != wrong
