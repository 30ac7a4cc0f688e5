import numpy as np
import pytest

from benchmarks.pulse_signals import all_heartless_signals
from corpus.scoring import heartless_signals
from tests.dsp.ppg.runs import labels, overall_bpm, run, simulated

METHODS = ["adaptive", "envelope"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate_hz", [25, 64, 117, 1000])
def test_no_rate_and_no_beat_without_a_heart(method, rate_hz):
    for name, samples in all_heartless_signals(rate_hz, 60, seed=rate_hz):
        live, reviewed = run(samples, rate_hz, method)
        assert np.isnan([live.bpm, reviewed.bpm]).all(), name
        assert len(live.beats) == len(reviewed.beats) == 0, name


@pytest.mark.parametrize("method", METHODS)
def test_the_rate_goes_when_noise_takes_over(method):
    pulse, _ = simulated(duration_s=20, dicrotic=0.1)
    for name, noise in heartless_signals(100, 30, seed=3):
        live, reviewed = run(np.concatenate([pulse, noise]), method=method)
        assert np.isfinite(live.bpm[4:20]).all(), name
        assert np.isnan(live.bpm[24:]).all(), name
        assert reviewed.beat_times_s[-1] < 21, name
        assert overall_bpm(reviewed) == pytest.approx(72, rel=0.03), name


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("flat", "no pulse"),
        ("idle ADC", "no pulse"),
        ("50 Hz hum", "no pulse"),
        ("railed", "clipping"),
    ],
)
def test_the_cause_is_named(name, label):
    found = labels(run(dict(heartless_signals(1000, 20, seed=0))[name], 1000)[0])
    assert found.count(label) >= 16


def test_swings_from_rail_to_rail_are_clipping():
    swings = dict(heartless_signals(100, 20, seed=0))["0.5 to 4 Hz noise"]
    assert labels(run(np.clip(swings, 490, 530))[0]).count("clipping") >= 18


@pytest.mark.parametrize("rate_hz", [100, 125, 256, 1000])
@pytest.mark.parametrize("mains_hz", [50.03, 60])
def test_a_pulse_under_larger_hum(rate_hz, mains_hz):
    samples, _ = simulated(rate_hz=rate_hz, duration_s=20)
    hum = 400 * np.sin(2 * np.pi * mains_hz * np.arange(len(samples)) / rate_hz)
    assert run(samples + hum, rate_hz)[0].bpm[5:] == pytest.approx(72, rel=0.04)


def test_movement_is_too_noisy_and_stays_out_of_the_rate():
    samples, _ = simulated(duration_s=60)
    shaking = dict(heartless_signals(100, 15, seed=0))["0.5 to 4 Hz noise"]
    samples[2000:3500] += 6 * (shaking - 512)
    live, reviewed = run(samples)
    assert set(labels(live)[24:35]) == set(labels(reviewed)[22:33]) == {"too noisy"}
    assert set(labels(live)[41:]) == {"good"}
    assert overall_bpm(reviewed) == pytest.approx(72, rel=0.02)


def test_a_noisy_pulse_shows_by_lasting():
    live, _ = run(simulated(duration_s=60, noise=0.2)[0])
    assert np.isfinite(live.bpm[15:]).mean() > 0.9
    assert np.nanmedian(live.bpm) == pytest.approx(72, rel=0.03)


def test_a_stride_that_the_accelerometer_sees_is_no_pulse():
    stride, _ = simulated(160, seed=2)
    still = np.random.default_rng(0).normal(size=(len(stride), 3))
    assert np.isfinite(run(stride, motion=still)[0].bpm[4:]).all()
    moving = still + np.outer(np.roll(stride, 5), [0.2, 1, 0])
    live, reviewed = run(stride, motion=moving)
    assert set(labels(live)[6:]) == set(labels(reviewed)[6:]) == {"too noisy"}


@pytest.mark.parametrize("start", range(0, 80, 10))
def test_the_first_seconds_of_a_clean_pulse_are_not_called_clipping(start):
    assert "clipping" not in labels(run(simulated(duration_s=6)[0][start:])[0])
