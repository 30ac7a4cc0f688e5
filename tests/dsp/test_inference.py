import numpy as np
import pytest

from corpus.mitdb import load_record
from corpus.scoring import heartless_signals
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.inference import infer_signal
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
@pytest.mark.parametrize("duration_s", [3, 20])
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
