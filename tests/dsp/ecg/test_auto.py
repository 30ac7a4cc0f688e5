import numpy as np
import pytest

from corpus.scoring import score_beats
from monitor import detect_beats
from monitor.model.verdicts import Quality, Trust
from tests.dsp.ecg.signals import NORMAL, P_WAVE, QRS, VENTRICULAR, assert_finds, drawn, run

BEATS_S = np.arange(0.5, 29.5, 0.9)
SHAPES = {
    "T wave taller than the R wave": (*P_WAVE, *QRS, (0.27, 0.045, 1.3)),
    "paced": ((-0.05, 0.002, 1.5), (0.0, 0.028, -1.0), (0.32, 0.07, 0.5)),
    "bundle branch block": (*P_WAVE, (-0.04, 0.012, 0.5), (0.0, 0.02, 0.9), (0.3, 0.06, -0.3)),
    "tall P wave": ((-0.19, 0.022, 0.6), *NORMAL[1:]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_hard_shapes(shape):
    for update in run(drawn(BEATS_S, SHAPES[shape]), 250):
        assert_finds(BEATS_S, update)
        assert update.bpm[4:] == pytest.approx(60 / 0.9, abs=0.5)


def test_small_beats_between_huge_ventricular_ones():
    normal_s = np.arange(0.5, 29, 1.6)
    samples = 0.4 * drawn(normal_s) + 1.5 * drawn(normal_s + 0.5, VENTRICULAR)
    for update in run(samples, 250):
        assert_finds(np.sort([*normal_s, *normal_s + 0.5]), update)


def test_blocked_p_waves_are_no_beats():
    for update in run(drawn(BEATS_S[::2]) + drawn(BEATS_S[1::2], P_WAVE), 250):
        assert_finds(BEATS_S[::2], update)


def test_a_long_pause_has_no_beats_and_no_rate():
    beats_s = BEATS_S[(BEATS_S < 10) | (BEATS_S > 15.5)]
    for update in run(drawn(beats_s), 250):
        assert_finds(beats_s, update)
        assert update.quality[12] == Quality.NO_PULSE
        assert update.quality[19] == Quality.GOOD


@pytest.mark.parametrize("gain", [0.1, 10])
def test_a_sudden_change_of_amplitude_loses_no_beat(gain):
    samples = drawn(BEATS_S)
    samples[3880:] *= gain
    for update in run(samples, 250):
        assert_finds(BEATS_S, update)


def test_a_two_sided_qrs_does_not_hop_between_r_and_s():
    depths = 1 + 0.1 * np.sin(np.arange(len(BEATS_S)) * 2)
    samples = drawn(BEATS_S, ((0.0, 0.011, 0.55),))
    for beat_s, depth in zip(BEATS_S, depths, strict=True):
        samples += drawn([beat_s], ((0.04, 0.011, -depth),)) - drawn([])
    _, review = run(samples, 250)
    assert len(review.beats) == len(BEATS_S)
    assert np.mean(np.abs(np.diff(review.beat_times_s) - 0.9) > 0.01) < 0.1


def test_beats_in_heavy_noise_are_listed_as_doubtful():
    samples = drawn(BEATS_S)
    samples[2500:5000] += np.random.default_rng(2).normal(0, 0.8, 2500)
    live, review = run(samples, 250)
    assert Quality.TOO_NOISY in live.quality[11:20]
    assert Trust.DOUBTFUL in live.beats.trust
    for update in (live, review):
        assert score_beats(BEATS_S, update.beat_times_s).errors <= 5
        assert update.bpm[-1] == pytest.approx(60 / 0.9, abs=0.5)


@pytest.mark.parametrize("rate_hz", [50, 100, 125])
def test_a_flickering_last_bit_is_no_heart(rate_hz):
    flicker = np.round(np.random.default_rng(0).normal(512, 0.2, 60 * rate_hz))
    for update in run(flicker, rate_hz):
        assert not len(update.beats)


def test_clipped_hum_that_folds_into_the_heart_band_is_no_heart():
    hum = np.clip(2000 * np.sin(2 * np.pi * 59.97 * np.arange(7020) / 117), 0, 1023)
    for update in run(hum, 117):
        assert not len(update.beats)


def test_detect_beats_lists_what_the_review_does():
    beats_s = np.cumsum(np.random.default_rng(1).uniform(0.5, 1.1, 30))
    samples = drawn(beats_s) + np.random.default_rng(2).normal(0, 0.15, 7500)
    samples[3000:3200] = np.nan
    listed_s = run(samples, 250)[1].beat_times_s
    assert len(listed_s) > 25
    assert detect_beats(samples, 250).tolist() == np.round(listed_s * 250).tolist()
